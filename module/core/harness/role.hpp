// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Which side of a blocking structure a thread is on: even threads produce, odd
// ones consume, and a thread that is alone takes both sides in turn.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class role {
public:
    void assign(u32 id, bool alone)
    {
        producing_ = id % 2 == 0;
        alone_ = alone;
    }

    // Whether this operation is the producer's.
    bool produces() { return exchange(producing_, producing_ != alone_); }

private:
    bool producing_ = true;
    bool alone_ = false;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
