// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A lock as a workload uses it: traced, and masking interrupts where there are
// any. A lock that has its own policy on interrupts says so with
// `static constexpr bool manages_interrupts = true`.
#pragma once

#include "locks/checked.hpp"
#include "locks/irq_safe.hpp"
#include "locks/traced.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Lock>
concept needs_masking = has_interrupts && !sleeping_lock<Lock> && !requires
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

template <class Lock>
inline constexpr context deepest_for = [] {
    if constexpr (requires { Lock::deepest; })
        return Lock::deepest;
    else
        return sleeping_lock<Lock> ? context::task : context::hardirq;
}();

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

// The lock, or the node, inside all its wrappers.
template <class Wrapped>
auto &innermost(Wrapped &wrapped)
{
    if constexpr (requires { wrapped.inner(); })
        return innermost(wrapped.inner());
    else if constexpr (requires { wrapped.inner; })
        return innermost(wrapped.inner);
    else
        return wrapped;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
