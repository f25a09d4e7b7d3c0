// SPDX-License-Identifier: GPL-2.0-only
//
// A set of events that is closed under program order: a vector clock.
#pragma once

#include <algorithm>
#include <array>

#include "checker/bounds.hpp"

namespace locklab::model {

template <class Count>
struct basic_view {
    std::array<Count, most_threads> counts{}; // the first so many events of each thread

    bool has(u32 thread, u32 index) const { return counts[thread] > index; }

    void join(const basic_view &other)
    {
        for (u32 i = 0; i < most_threads; ++i)
            counts[i] = std::max(counts[i], other.counts[i]);
    }
};

using view = basic_view<u16>;      // in a graph, which is copied often
using long_view = basic_view<u32>; // for an execution of any length

inline long_view lengthened(const view &it)
{
    long_view copy;
    std::ranges::copy(it.counts, copy.counts.begin());
    return copy;
}

} // namespace locklab::model
