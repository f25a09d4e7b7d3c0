// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// How much one contender really contended. Threads that the scheduler runs one after another
// can make millions of operations and never meet.
//
// Now and then each contender adds its new operations to a shared total, and so sees how many
// the others have added since it last did. That is a sample. It is contended if any of theirs
// fell within an operation of its own, and not within its think time.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class contention_meter {
public:
    // Far shorter than a time slice, and a thousand times the cache miss that a sample costs.
    static constexpr nanoseconds period = microseconds(100);

    bool due(nanoseconds time) const { return time >= due_; }

    // The next sample is due at once, and covers only what happens from now on.
    void restart(const atomic<u64> &total)
    {
        seen_ = total.load(relaxed);
        due_ = {};
    }

    // `operations` is this contender's count so far. Its latest took `inside`, and it thinks for
    // `outside` after each. The others' operations are taken to fall evenly over both.
    void sample(atomic<u64> &total, u64 operations, nanoseconds time, nanoseconds inside,
                nanoseconds outside)
    {
        const u64 own = operations - exchange(added_, operations);
        const u64 before = total.fetch_add(own, relaxed);
        const u64 others = min<u64>(before - exchange(seen_, before + own), 1 << 20);
        const u64 busy = max<u64>(min(inside, milliseconds(1000)).count, 1);
        contended_ += min(whole * others * busy / (busy + outside.count), whole);
        ++samples_;
        due_ = time + period;
    }

    u64 samples() const { return samples_; }
    u64 contended() const { return contended_ / whole; }

private:
    static constexpr u64 whole = 1024; // one sample, in the unit of contended_

    nanoseconds due_;
    u64 added_ = 0;
    u64 seen_ = 0;
    u64 samples_ = 0;
    u64 contended_ = 0;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
