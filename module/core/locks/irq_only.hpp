// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Masks interrupts, and does nothing else.
//
// On one CPU that is a lock: nothing else can run until the unlock. It does not
// stop a second CPU, nor, natively, the scheduler.
#pragma once

#include "locks/irq_safe.hpp"
#include "locks/none.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class irq_only_lock : public irq_safe<no_lock> {
public:
    static constexpr bool manages_interrupts = true;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
