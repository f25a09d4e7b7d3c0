// SPDX-License-Identifier: GPL-2.0-only
//
// Await loops: spin_until() shows where each try begins and ends, so the scheduler can be told
// exactly what a failed one did.
#pragma once

#include "checker/runtime/execution.hpp"

namespace locklab::model {

// A wait() that says what it is for, in case it never ends.
void block_until(task &self, waiting_for what, bool (*ready)(void *), void *condition,
                 call_site site);

} // namespace locklab::model
