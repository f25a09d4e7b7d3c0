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

// The baseline for what the tracepoints cost.
template <lockable Lock>
struct untraced : Lock {
    static constexpr bool without_tracepoints = true;
};

template <class Lock>
concept is_untraced = Lock::without_tracepoints;

template <lockable Lock>
using observed = conditional<is_untraced<Lock>, with_node<Lock>, traced<Lock>>;

template <lockable Lock>
using deployed = conditional<needs_masking<Lock>, irq_safe<observed<Lock>>, observed<Lock>>;

} // namespace locklab::inline LOCKLAB_PLATFORM
