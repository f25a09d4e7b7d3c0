// SPDX-License-Identifier: GPL-2.0-only
#include "sweep/noise.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

namespace locklab {

void warn_of_moves(std::vector<std::string> &warnings, std::size_t moved, std::size_t threads)
{
    if (moved != 0)
        warnings.push_back(fmt::format("moved: {} of {} threads did not stay where pinned; "
                                       "hotplug, a cpuset or another program overrode it",
                                       moved, threads));
}

void warn_of_spread(std::vector<std::string> &warnings, const std::vector<double> &rates)
{
    if (const auto [slowest, fastest] = std::ranges::minmax(rates); slowest < 0.8 * fastest)
        warnings.push_back(
            fmt::format("noisy: the slowest repeat had {:.0f}% of the fastest's rate",
                        100 * slowest / fastest));
}

void warn_of_pause(std::vector<std::string> &warnings, std::chrono::nanoseconds paused)
{
    if (paused.count() != 0)
        warnings.push_back(fmt::format("noisy: the process was stopped or starved for {:.1f} s, "
                                       "which the rate and the waits include",
                                       std::chrono::duration<double>(paused).count()));
}

void merge_findings(std::vector<locklab_finding> &merged, const locklab_verdict &verdict)
{
    for (const locklab_finding &found : verdict.findings) {
        const auto known = std::ranges::find_if(merged, [&](const locklab_finding &other) {
            return std::strcmp(other.kind, found.kind) == 0;
        });
        if (known != merged.end())
            known->count += found.count;
        else if (found.count != 0)
            merged.push_back(found);
    }
}

} // namespace locklab
