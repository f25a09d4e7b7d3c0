// SPDX-License-Identifier: GPL-2.0-only
//
// Await loops. spin_until() shows where each try begins and ends, and the instrumenter does so for
// the iterations of a loop. So the scheduler can be told exactly what a failed one did.
#pragma once

#include "checker/runtime/execution.hpp"
#include "platforms/hooks.hpp"

namespace locklab::model {

// A wait() that says what it is for, in case it never ends.
void block_until(task &self, waiting_for what, bool (*ready)(void *), void *condition,
                 call_site site);

// See locklab_hook_iteration().
struct loop_head {
    const void *frame; // its function's variables are all above this
    u32 number;
    hooks::loop_state state;
    bool writes_its_frame;
};

void begin_iteration(execution &run, const loop_head &head);

} // namespace locklab::model
