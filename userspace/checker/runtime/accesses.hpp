// SPDX-License-Identifier: GPL-2.0-only
//
// A task's ordinary accesses to memory, and what atomic ones have in common with them.
#pragma once

#include "checker/runtime/recording.hpp"
#include "checker/runtime/scheduler.hpp"

namespace locklab::model {

// A task's accesses to its own stack are left out, until some stack turns out to be shared.
void notice_stack(execution &run, cell target, bool atomic);

// Fails if the step used another task's variable after its function had returned.
void require_alive(execution &run, step &done);

// For a write that no scheduler makes.
void will_write(execution &run, cell target);

// A volatile access is a relaxed atomic one. The compiler tells of it first and then makes it
// itself, so it is over only when the task next comes to the checker, and calls the second.
void touch_volatile(verb read_or_write, cell bytes);
void finish_volatile_now(task &self);

inline void finish_volatile(task &self)
{
    if (self.unfinished.target.size != 0) [[unlikely]]
        finish_volatile_now(self);
}

} // namespace locklab::model
