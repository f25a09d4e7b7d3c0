// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// How often a waiter is overtaken.
//
// A FIFO lock promises nothing until a thread has its place in the order, which Lamport called
// passing the doorway. It has passed when it first has to wait, so that is when the seam calls
// begin_waiting(), and the count of acquisitions is read. From then on each rival may be
// served once. A lock that waits in its own code is opaque, and counted from the request.
#pragma once

#include "harness/histogram.hpp"
#include "locklab/irq.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class doorway : non_copyable {
public:
    doorway(const atomic<u64> &acquisitions, bool opaque) : count_(acquisitions), opaque_(opaque) {}

    // Returns what lock() does. Masking keeps the CPU's pointer to this ours alone.
    template <class Lock>
    bool pass(Lock lock)
    {
        if (opaque_) {
            note_place();
            return lock();
        }
        const irq_guard masked;
        masked.cpu().doorway = this;
        const bool held = lock();
        masked.cpu().doorway = nullptr;
        return held;
    }

    void note_place()
    {
        fence(seq_cst);
        seen_ = count_.load(relaxed);
    }

    // For the holder. Under a broken lock the count may go back at any time.
    u64 served_since() const { return max(count_.load(relaxed), seen_) - seen_; }

private:
    const atomic<u64> &count_;
    bool opaque_;
    u64 seen_ = ~u64{0};
};

class overtakes {
public:
    void record(u64 times)
    {
        times_.record({times});
        waits_ += times != 0 ? 1 : 0;
    }

    void merge(const overtakes &other)
    {
        times_.merge(other.times_);
        waits_ += other.waits_;
    }

    u64 samples() const { return times_.samples(); }
    u64 waits() const { return waits_; } // that were overtaken at all
    u64 permille(u32 thousandths) const { return times_.permille(thousandths).count; }
    u64 most() const { return times_.max().count; }

private:
    histogram times_;
    u64 waits_ = 0;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
