// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The stacks are intrusive: the caller supplies the nodes, as a `link` base,
// and its own state, as a `local`. Each has
//
//   bool push(local &, link &)       false only if a lock timed out
//   link *pop(local &)               nullptr if empty, or if a lock timed out
//
// A popped node is the caller's, and may be pushed again at once unless the
// stack has a retire(), which then says when.
#pragma once

#include "locklab/delay_injector.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

struct stack_link {
    // Atomic, since a pop that is about to fail may read it at any time.
    atomic<stack_link *> next;

    static constexpr bool readable_when_free = true;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
