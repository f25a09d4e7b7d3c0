// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/sim/tested.hpp"

#include <algorithm>

#include "platforms/sim/machine_file.hpp"

namespace locklab::sim {
namespace {

using namespace std::chrono_literals;

struct tested_range {
    std::vector<std::string> machines;
    std::vector<std::string> subjects;
    std::vector<std::string> settings; // all of them, and no others
    std::uint32_t fewest_threads;
    std::uint32_t most_threads;
    duration longest_hold{};
    duration longest_think{};

    bool covers(const machine &costs, const bench_point &point) const
    {
        std::vector<std::string> given;
        for (const setting &each : point.settings)
            given.push_back(format_settings({each}));
        return std::ranges::count(machines, costs.name) != 0 &&
               std::ranges::count(subjects, point.subject) != 0 &&
               std::ranges::is_permutation(given, settings) && point.threads >= fewest_threads &&
               point.threads <= most_threads && point.hold <= longest_hold &&
               point.think <= longest_think;
    }
};

} // namespace

bool was_tested(const machine &costs, const bench_point &point)
{
    static const tested_range all[] = {
        {{"x86-40", "x86-48", "x86-88"}, {"xchg", "ticket", "qspin"}, {"lines=0"}, 8, 88, 1us, 5us},
        {{"x86-448"}, {"counter_atomic"}, {"reads=0", "decrements=0"}, 8, 420},
        {{"x86-448"}, {"rw_spin"}, {"writes=0"}, 8, 192},
        {{"x86-448"},
         {"hash_bucket"},
         {"keys=100000", "buckets=100000", "lookups=100", "lock=xchg"},
         8,
         448},
    };
    return std::ranges::any_of(all, [&](const auto &each) { return each.covers(costs, point); }) &&
           is_shipped(costs);
}

} // namespace locklab::sim
