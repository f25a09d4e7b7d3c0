// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: a reader lets a writer finish before it begins, and never asks whether one came since.
//
// It then keeps a copy that has half of one version and half of the next. The cure, in
// locks/seqlock.hpp, reads the count again.
#pragma once

#include "locks/seqlock.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class unrechecked_sequence_lock : public sequence_lock {
public:
    [[nodiscard]] static bool read_valid(u64 /*began*/) { return true; }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
