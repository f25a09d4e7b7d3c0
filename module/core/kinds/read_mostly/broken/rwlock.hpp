// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: a reader tests for a writer, and then counts itself.
//
// A writer can come in between, and find no reader. The cure, in locks/rw_spin.hpp, does both in
// one compare-and-swap.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class test_then_count_lock {
public:
    [[nodiscard]] bool lock()
    {
        return spin_until([&] { return !writing_.exchange(true, seq_cst); }) &&
               spin_until([&] { return readers_.load(seq_cst) == 0; });
    }

    void unlock() { writing_.store(false, release); }

    [[nodiscard]] bool lock_shared()
    {
        if (!spin_until([&] { return !writing_.load(seq_cst); }))
            return false;
        readers_.fetch_add(1, seq_cst); // the fault: it does not look again
        return true;
    }

    void unlock_shared() { readers_.fetch_sub(1, release); }

private:
    atomic<bool> writing_;
    atomic<u32> readers_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
