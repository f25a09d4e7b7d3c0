// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Waiting for a condition that no mutex guards, by spinning, by yielding, or by
// sleeping on an event count (Reed and Kanodia, 1979).
//
// Invariant: a sleeper is counted before it tests, and notify() reads the count
// after the change. With a fence on each side, one of them sees the other.
// Contexts: wait in a task; notify anywhere.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

enum class wait_style : u8 { spin, yield, sleep };

class event {
public:
    // False if the watchdog fired.
    template <class Ready>
    [[nodiscard]] bool wait_until(wait_style style, Ready ready)
    {
        if (style == wait_style::yield)
            return yield_until(ready);
        if (style == wait_style::spin)
            return spin_preemptibly_until(ready);

        bool waiting = true;
        sleepers_.fetch_add(1, relaxed);
        fence(seq_cst);
        // Acquires the release in notify(), so a new count comes with its change.
        for (u32 seen = count_.load(acquire); waiting && !ready(); seen = count_.load(acquire))
            waiting = sleep_while(count_, seen);
        sleepers_.fetch_sub(1, relaxed);
        return waiting;
    }

    void notify(wait_style style)
    {
        if (style != wait_style::sleep)
            return;
        fence(seq_cst);
        if (sleepers_.load(relaxed) != 0) {
            count_.fetch_add(1, release);
            wake_all(count_);
        }
    }

private:
    atomic<u32> count_;
    atomic<u32> sleepers_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
