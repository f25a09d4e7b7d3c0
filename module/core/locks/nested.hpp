// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Two interrupt-safe locks, the inner taken and released while the outer is held.
//
// Invariant: interrupts stay off after the inner unlock, because irq_pop()
// counts, and the outer lock's push is still outstanding.
// Contexts: any.
#pragma once

#include "locks/irq_safe.hpp"
#include "locks/xchg.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class nested_lock {
    using part = irq_safe<xchg_lock>;

public:
    static constexpr bool manages_interrupts = true;

    struct node {
        part::node outer;
        part::node within;
    };

    [[nodiscard]] bool lock(node &self) { return outer_.lock(self.outer) && visit_inner(self); }
    [[nodiscard]] bool try_lock(node &self)
    {
        return outer_.try_lock(self.outer) && visit_inner(self);
    }
    void unlock(node &self) { outer_.unlock(self.outer); }

private:
    bool visit_inner(node &self)
    {
        if (guard{inner_, self.within})
            return true;
        outer_.unlock(self.outer);
        return false;
    }

    part outer_;
    part inner_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
