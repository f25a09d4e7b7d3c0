// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A lock as a workload uses it: traced, and masking interrupts where there are
// any. A lock that has its own policy on interrupts says so with
// `static constexpr bool manages_interrupts = true`.
#pragma once

#include "locks/irq_safe.hpp"
#include "locks/traced.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Lock>
concept needs_masking = has_interrupts && !requires
{
    requires Lock::manages_interrupts;
};

template <lockable Lock>
using deployed = conditional<needs_masking<Lock>, irq_safe<traced<Lock>>, traced<Lock>>;

} // namespace locklab::inline LOCKLAB_PLATFORM
