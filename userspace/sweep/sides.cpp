// SPDX-License-Identifier: GPL-2.0-only
#include "sweep/sides.hpp"

#include <algorithm>

namespace locklab {
namespace {

// Takes them out of the metrics.
side take_side(std::vector<locklab_metric> &metrics, const std::string &verb)
{
    const auto take = [&](const char *suffix) -> std::uint64_t {
        const auto found = std::ranges::find(metrics, verb + suffix, &locklab_metric::name);
        if (found == metrics.end())
            return 0;
        const std::uint64_t value = found->value;
        metrics.erase(found);
        return value;
    };
    return {take("s"),
            {take("_samples"), take("_p50_ns"), take("_p90_ns"), take("_p99_ns"), take("_p999_ns"),
             take("_max_ns")}};
}

std::optional<sides> take_sides(std::vector<locklab_metric> &metrics)
{
    if (std::ranges::count(metrics, std::string("write_samples"), &locklab_metric::name) == 0)
        return std::nullopt;
    return sides{take_side(metrics, "read"), take_side(metrics, "write")};
}

} // namespace

std::optional<sides> sides_of(const run_report &run)
{
    std::vector<locklab_metric> metrics = run.metrics;
    return take_sides(metrics);
}

std::vector<locklab_metric> other_metrics(const run_report &run)
{
    std::vector<locklab_metric> metrics = run.metrics;
    take_sides(metrics);
    return metrics;
}

} // namespace locklab
