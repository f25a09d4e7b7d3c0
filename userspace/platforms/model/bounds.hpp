// SPDX-License-Identifier: GPL-2.0-only
//
// The checker's bounds, other than a client's script. docs/checking.md explains them.
#pragma once

#include "locklab/types.hpp"

namespace locklab::model {

inline constexpr u32 most_threads = 8;

// What "ok" leaves out.
inline constexpr u32 most_tries_with_effects = 2;
inline constexpr u32 times_to_settle = 2;
inline constexpr u32 most_time_outs = 2;

// A loop or a wait that takes more iterations than this, with nothing new, never ends.
inline constexpr u32 most_iterations = 100'000;

// Beyond this, a check is incomplete.
inline constexpr u32 most_events_of_a_thread = 2000;

} // namespace locklab::model
