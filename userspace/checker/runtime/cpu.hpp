// SPDX-License-Identifier: GPL-2.0-only
//
// A CPU: its interrupt flag, the context that it is in, and its own variables.
#pragma once

#include "checker/memory/step.hpp"

namespace locklab::model {

// What irq_save() gives back.
enum irq_flags : u8 { masked, unmasked, masked_for_lock };

// What a checkpoint copies.
struct cpu_state {
    irq_flags irq = unmasked;
    context where = context::task;
    u8 number = 0;                 // for a trace; any_cpu if the task could be on any
    bool interrupt_is_due = false; // at any step where it is unmasked
};

struct cpu : cpu_state {
    u8 id = 0;
    irq_nesting *nesting = nullptr;
    cell variables;
};

} // namespace locklab::model
