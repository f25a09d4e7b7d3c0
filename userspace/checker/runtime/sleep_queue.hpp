// SPDX-License-Identifier: GPL-2.0-only
//
// A word's sleepers, as one number that an atomic update can change. Each has a byte, with the
// oldest lowest: its task's id, and above that the number of its filter, from 1.
#pragma once

#include <algorithm>
#include <vector>

#include "checker/bounds.hpp"
#include "checker/runtime/sleep_terms.hpp"

namespace locklab::model::sleep_queue {

inline constexpr u32 most_filters = 255 / most_threads;

// A graph has their numbers in its values, so they last as long as this process.
inline std::vector<wake_filter> filters;

// 0 if there are too many.
inline u64 number_of(wake_filter it)
{
    const auto index = static_cast<u64>(std::ranges::find(filters, it) - filters.begin());
    if (index == filters.size() && index < most_filters)
        filters.push_back(it);
    return index < most_filters ? index + 1 : 0;
}

// Calls use(a sleeper's byte), from the oldest.
template <class Use>
void for_each(u64 queue, Use use)
{
    for (; queue != 0; queue >>= 8)
        use(queue & 0xff);
}

inline u64 with(u64 queue, u64 sleeper)
{
    u32 shift = 0;
    while (queue >> shift != 0)
        shift += 8;
    return queue | sleeper << shift;
}

// `tasks` has a bit for each.
inline u64 without(u64 queue, u64 tasks)
{
    u64 rest = 0;
    for_each(queue, [&](u64 each) {
        rest = (tasks >> each % most_threads & 1) == 0 ? with(rest, each) : rest;
    });
    return rest;
}

inline bool is_reached(u64 sleeper, u64 filter)
{
    const wake_filter &its = filters[sleeper / most_threads - 1];
    const wake_filter &wakes = filters[filter - 1];
    return (its.mask & wakes.mask) != 0 && its.is_shared == wakes.is_shared;
}

// A wake is the number of its filter, and above that byte the most sleepers that it takes.
inline u64 oldest_reached(u64 queue, u64 wake)
{
    u64 tasks = 0;
    u64 left = wake >> 8;
    for_each(queue, [&](u64 each) {
        if (left != 0 && is_reached(each, wake & 0xff)) {
            tasks |= u64{1} << each % most_threads;
            --left;
        }
    });
    return tasks;
}

inline u64 without_oldest(u64 queue, u64 wake)
{
    return without(queue, oldest_reached(queue, wake));
}

} // namespace locklab::model::sleep_queue
