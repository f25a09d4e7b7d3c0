// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Sleeping under the watchdog, over the platform's futex_wait().
#include "locklab/monitor.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

bool sleep_while(const atomic<u32> &word, u32 value, nanoseconds deadline)
{
    // If everyone is asleep, nobody else will ask the watchdog.
    constexpr nanoseconds longest_nap = milliseconds(25);

    begin_waiting();
    const nanoseconds began = now();
    const bool strict = current_monitor().exposes_lost_wake_ups();
    const u32 unheard = strict ? unheard_wakes(word) : 0;
    u32 expected = value;
    for (wait_record wait(/*may_yield=*/true);;) {
        const nanoseconds nap =
            deadline == never ? longest_nap : min(deadline - now(), longest_nap);
        if (futex_wait(word, expected, nap) || nap < longest_nap) {
            current_monitor().note_wait(now() - began);
            return true;
        }
        if (!keep_waiting(wait))
            return false;

        // A wake may pass unheard between two naps, so the next looks at the word again. But that
        // also rescues a sleeper whom nobody was going to wake, as a real futex would not.
        expected = strict && unheard_wakes(word) == unheard ? word.load(relaxed) : value;
    }
}

} // namespace locklab::inline LOCKLAB_PLATFORM
