// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: there is no grace period.
//
// A writer frees a record that it has unpublished, while a reader that found it earlier is still
// copying it. The cure, in sleeping/rcu_epoch.hpp, first waits for those readers.
#pragma once

#include "sleeping/rcu_epoch.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class graceless_rcu : public epoch_rcu {
public:
    [[nodiscard]] static bool synchronize() { return true; }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
