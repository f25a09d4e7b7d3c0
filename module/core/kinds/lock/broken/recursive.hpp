// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: a recursive lock, which lets in a CPU that already holds it.
//
// That ends the deadlock between a handler and the task beneath it, but the
// handler now runs in the middle of the task's update. The cure, in
// locks/non_recursive.hpp, refuses the second entry.
#pragma once

#include "locks/non_recursive.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class reentering_lock {
public:
    struct node {
        bool nested = false;
    };

    [[nodiscard]] bool lock(node &self)
    {
        self.nested = owner_.held_by_this_cpu();
        return self.nested || owner_.lock();
    }

    void unlock(node &self)
    {
        if (!self.nested)
            owner_.unlock();
    }

private:
    cpu_owned_lock owner_;
};

class recursive_lock : public preempt_off<reentering_lock> {
public:
    static constexpr context deepest = context::hardirq;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
