// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The seam's trace hooks, for a platform that has no tracer.
#pragma once

#include "locklab/types.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

inline constexpr bool has_tracer = false;
inline constexpr bool has_stacks = false;

inline void save_stack(span<unsigned long> /*frames*/) {}
inline void log_stack(span<const unsigned long> /*frames*/) {}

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
