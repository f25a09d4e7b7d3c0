// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The seam's trace hooks, for a platform that has no tracer.
#pragma once

#include "locklab/types.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

inline constexpr bool has_tracer = false;

inline bool tracing()
{
    return false;
}

inline void trace_contend(const lock_label & /*lock*/) {}
inline void trace_acquire(const lock_label & /*lock*/) {}
inline void trace_release(const lock_label & /*lock*/) {}
inline void lockdep_acquired(const lock_label & /*lock*/) {}
inline void lockdep_releasing(const lock_label & /*lock*/) {}
inline void contention_begin(void * /*lock*/, bool /*sleeps*/) {}
inline void contention_end(void * /*lock*/, bool /*acquired*/) {}

} // namespace locklab::inline LOCKLAB_PLATFORM
