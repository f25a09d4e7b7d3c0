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

// Fails if the task's frames have outgrown its stack.
[[noreturn]] void overflow_stack(execution &run);

inline void require_stack(execution &run)
{
    if (run.self().body.has_overflowed_to(__builtin_frame_address(0))) [[unlikely]]
        overflow_stack(run);
}

// A volatile access is a relaxed atomic one. If not, this takes it as an ordinary one, and is true.
bool is_ordinary_though_volatile(verb read_or_write, cell bytes);

// A sanitizer's hook tells of it first, and the code then makes it itself. So it is over only when
// the task next comes to the checker, and calls the second.
void touch_volatile(verb read_or_write, cell bytes);
void finish_volatile_now(task &self);

inline void finish_volatile(task &self)
{
    if (self.unfinished.target.size != 0) [[unlikely]]
        finish_volatile_now(self);
}

} // namespace locklab::model
