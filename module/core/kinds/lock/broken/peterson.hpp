// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: Peterson's lock with no fence between its stores and its loads.
//
// Each CPU's store waits in its store buffer while its load goes ahead, so each
// finds the other absent, and both enter. The cure is in locks/peterson.hpp.
#pragma once

#include "locks/peterson.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

struct no_fence {
    static void order() {}
};

using unfenced_peterson_lock = basic_peterson_lock<no_fence>;

} // namespace locklab::inline LOCKLAB_PLATFORM
