// SPDX-License-Identifier: GPL-2.0-only
//
// What every measuring command does with its lists: it makes points of them, runs each point
// several times, and shows the median repeat. Of a repeat it needs
//
//   rate_of(repeat)         what the command measures, for each second
//   violations_of(repeat)
#pragma once

#include <algorithm>
#include <utility>

#include "process/pinned_threads.hpp"
#include "sweep/progress.hpp"
#include "sweep/statistics.hpp"
#include "text/error.hpp"

namespace locklab {

inline constexpr std::size_t most_points = 100'000;
inline constexpr std::uint64_t most_repeats = 10'000;

// Replaces each point with one for each value, which set(point, value) gives it. So the last
// list varies fastest.
template <class Point, class Values, class Set>
void vary(std::vector<Point> &points, const Values &values, Set set)
{
    if (points.size() * values.size() > most_points)
        throw input_error("the lists make more than {} points", most_points);
    for (const Point &coarser : std::exchange(points, {})) {
        for (const auto &value : values)
            set(points.emplace_back(coarser), value);
    }
}

template <class Point, class Repeat>
struct repeated {
    Point point;
    std::vector<Repeat> repeats; // at least one

    // By rate; of an even number, the slower of the middle two.
    const Repeat &median() const
    {
        std::vector<const Repeat *> ranked;
        for (const Repeat &each : repeats)
            ranked.push_back(&each);
        std::ranges::stable_sort(ranked, {}, [](const Repeat *each) { return rate_of(*each); });
        return *ranked[(ranked.size() - 1) / 2];
    }

    std::vector<double> rates() const
    {
        std::vector<double> all;
        for (const Repeat &each : repeats)
            all.push_back(rate_of(each));
        return all;
    }

    // Of the mean rate, widened if need be to hold the median's.
    std::optional<interval> rate_interval() const
    {
        const double shown = rate_of(median());
        const std::optional<interval> range = interval_of(rates());
        return range ? interval{std::min(range->low, shown), std::max(range->high, shown)} : range;
    }

    template <class Count>
    std::uint64_t total(Count count) const
    {
        std::uint64_t sum = 0;
        for (const Repeat &each : repeats)
            sum += count(each);
        return sum;
    }

    std::uint64_t violations() const
    {
        return total([](const Repeat &each) { return violations_of(each); });
    }
};

// Each round runs every point once, so that drift hits all alike. once(result, tell) makes a
// repeat, and tells its own share done.
//
// After a stop, the repeat in hand stays if it has a violation, or if `keep_partial` and its point
// has no other. Points that have none are dropped.
template <class Result, class Once>
void run_rounds(std::vector<Result> &results, std::uint64_t rounds, const progress &tell,
                bool keep_partial, Once once)
{
    const std::uint64_t runs = rounds * results.size();
    bool going = true;
    for (std::uint64_t done = 0; going && done < runs; ++done) {
        Result &result = results[done % results.size()];
        const progress tell_own = [&](double share, const std::string &doing) {
            const double all = static_cast<double>(done) + std::min(share, 1.0);
            return going = going && tell(all / static_cast<double>(runs), doing);
        };
        if (!tell_own(0, ""))
            break;
        auto repeat = once(result, tell_own);
        if (going || violations_of(repeat) != 0 || (keep_partial && result.repeats.empty()))
            result.repeats.push_back(std::move(repeat));
    }
    std::erase_if(results, [](const Result &each) { return each.repeats.empty(); });
}

} // namespace locklab
