// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// No lock at all. With one thread it shows what the harness itself costs; with
// two, that the harness notices.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class no_lock {
public:
    static constexpr bool manages_interrupts = true;

    [[nodiscard]] static bool lock() { return true; }
    static void unlock() {}
};

} // namespace locklab::inline LOCKLAB_PLATFORM
