// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The longest wait for a lock, among the operations that are not timed.
//
// A clock before each would cost more than the lock. But the protected data names its last
// holder, so a thread learns at no cost that the lock changed hands, and only then can it have
// waited. So it reads ticks() then, after its release. Since its last reading it has made only
// uncontended acquisitions; what their hold and think times do not explain is the wait.
// That is never too little. It is too much by what those acquisitions cost, and by any time
// that the thread was off its CPU between them.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class longest_wait {
public:
    // Without this it reads no clock.
    void start(u64 ticks_of_an_operation)
    {
        started_ = true;
        busy_ = ticks_of_an_operation;
    }

    void mark(u64 operations)
    {
        marked_at_ = started_ ? locklab::ticks() : 0;
        operations_ = operations;
    }

    void end_wait(u64 operations)
    {
        const u64 explained = marked_at_ + (operations - operations_) * busy_;
        mark(operations);
        if (marked_at_ > explained + longest_) [[unlikely]]
            longest_ = marked_at_ - explained;
    }

    u64 ticks() const { return longest_; }

private:
    bool started_ = false;
    u64 busy_ = 0;
    u64 marked_at_ = 0;
    u64 operations_ = 0;
    u64 longest_ = 0;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
