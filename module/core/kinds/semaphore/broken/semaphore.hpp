// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: a permit is taken by a load and a store.
//
// Two threads take the same one, and both give it back. The cure, in sleeping/semaphore.hpp, is a
// compare-and-swap.
#pragma once

#include "sleeping/semaphore.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class load_and_store_semaphore : public counting_semaphore {
public:
    [[nodiscard]] bool down()
    {
        const u32 seen = permits_.load(acquire);
        if (seen == 0)
            return counting_semaphore::down();
        permits_.store(seen - 1, relaxed);
        return true;
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
