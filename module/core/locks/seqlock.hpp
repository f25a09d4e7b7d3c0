// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A sequence lock (Lamport, 1977; Hemminger, 2002): a count is odd while a writer is inside.
// A reader writes nothing. It copies the data, and keeps the copy if the count was even and has
// not changed. The data must be atomic, and may be relaxed; the fences are Boehm's (2012).
//
// Progress: a writer never waits for a reader. Readers starve while writers keep coming.
// Contexts: any. A writer must mask interrupts, or a handler's read could never succeed.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class sequence_lock {
public:
    [[nodiscard]] bool lock()
    {
        return spin_until([&] { return try_lock() || keep_away(); });
    }

    [[nodiscard]] bool try_lock()
    {
        u64 seen = count_.load(relaxed);
        // Acquires the release in unlock().
        if (seen % 2 != 0 || !count_.compare_exchange_strong(seen, seen + 1, acquire))
            return false;
        fence(release); // whoever sees our data sees the odd count: pairs with read_valid()
        return true;
    }

    void unlock() { count_.store(count_.load(relaxed) + 1, release); }

    // Acquires the release in unlock(). It waits only briefly for a writer, and then gives a count
    // that is already out of date.
    [[nodiscard]] u64 read_begin() const
    {
        const u64 began = count_.load(acquire);
        return __builtin_expect(began % 2 == 0, 1) ? began : after_writer();
    }

    [[nodiscard]] bool read_valid(u64 began) const
    {
        fence(acquire);
        return count_.load(relaxed) == began;
    }

private:
    // Each look takes the count's cache line from the writer. This is a few such transfers.
    static constexpr u32 pauses = 32;

    static bool keep_away()
    {
        back_off(pauses);
        return false;
    }

    [[gnu::noinline]] u64 after_writer() const
    {
        back_off(pauses / 8);
        return count_.load(acquire) & ~u64{1};
    }

    atomic<u64> count_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
