// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Where the threads of a perturbed run wait for each other, so that it falls quiet.
//
// Under steady load the next unlock wakes a sleeper that the last one forgot. Here nobody begins
// another operation until all have finished theirs, so that sleeper stays for the watchdog to find.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class alignas(cache_line) barrier {
public:
    // Returns once `threads` have called it, or give_up() is true. The wait is not the
    // subject's, so it does not ask the watchdog.
    template <class GiveUp>
    void wait(u32 threads, GiveUp give_up)
    {
        const u32 phase = phase_.load(relaxed);
        if (arrived_.fetch_add(1, acq_rel) + 1 == threads) {
            arrived_.store(0, relaxed);
            phase_.store(phase + 1, release);
            wake_all(phase_);
            return;
        }

        // Threads that are still spinning set off together, which no wake-up can achieve.
        const nanoseconds sleep_from = now() + microseconds(20);
        while (phase_.load(acquire) == phase && !give_up()) {
            if (now() >= sleep_from)
                futex_wait(phase_, phase, milliseconds(2));
        }
    }

private:
    atomic<u32> arrived_;
    atomic<u32> phase_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
