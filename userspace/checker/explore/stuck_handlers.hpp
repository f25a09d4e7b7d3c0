// SPDX-License-Identifier: GPL-2.0-only
//
// Whether a handler that has a thread of its own must also be tried on top of other tasks.
//
// That matters only if it could then wait for ever, and it multiplies the executions. But such an
// execution has a twin among the others. There the handler waits, and the write that ends its wait
// comes from a task which was open to it, at some point after all that the handler has seen of that
// task. So this looks for that; and for the same in a task that waits with something masked, since
// a handler may be waiting for that one in turn.
#pragma once

#include "checker/explore/replay.hpp"

namespace locklab::model {

// For a task that has stopped. If that adds to the facts, the execution fails with a restart.
void look_for_stuck_handler(replay &stopped, const explored_task &waiter);

} // namespace locklab::model
