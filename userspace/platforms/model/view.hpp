// SPDX-License-Identifier: GPL-2.0-only
//
// A set of events that is closed under program order: a vector clock.
#pragma once

#include <algorithm>
#include <array>

#include "platforms/model/bounds.hpp"

namespace locklab::model {

struct view {
    std::array<u16, most_threads> counts{}; // the first so many events of each thread

    bool has(u32 thread, u32 index) const { return counts[thread] > index; }

    void join(const view &other)
    {
        for (u32 i = 0; i < most_threads; ++i)
            counts[i] = std::max(counts[i], other.counts[i]);
    }
};

} // namespace locklab::model
