// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A lock as a workload uses it: traced, and masking interrupts where there are any.
#pragma once

#include "locks/checked.hpp"
#include "locks/irq_safe.hpp"
#include "locks/traced.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Lock>
concept needs_masking = has_interrupts && !sleeping_lock<Lock> && !interrupt_managing_lock<Lock>;

// The baseline for what the tracepoints cost.
template <lockable Lock>
struct untraced : Lock {
    static constexpr bool without_tracepoints = true;
};

template <class Lock>
concept is_untraced = LOCKLAB_DECLARES(Lock, without_tracepoints);

template <lockable Lock>
using observed = conditional<is_untraced<Lock>, with_node<Lock>, traced<Lock>>;

namespace detail_deployed {
template <class Lock>
struct wrap {
    using type = conditional<needs_masking<Lock>, irq_safe<observed<Lock>>, observed<Lock>>;
};
// The checks go outermost, where they see the caller's site and its interrupt state.
template <class Lock>
struct wrap<checked<Lock>> {
    using type = checked<typename wrap<Lock>::type>;
};
} // namespace detail_deployed

template <lockable Lock>
using deployed = typename detail_deployed::wrap<Lock>::type;

} // namespace locklab::inline LOCKLAB_PLATFORM
