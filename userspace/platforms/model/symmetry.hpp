// SPDX-License-Identifier: GPL-2.0-only
//
// Symmetry reduction: of the executions that differ only in which thread is which, one will do.
//
// A thread's pivot is its first store or unconditional read-modify-write outside its own memory.
// Program order with reads-from has no cycle, so interchangeable threads can always be numbered so
// that no pivot is a cause of an earlier thread's. Each pivot is therefore made to wait for its
// leader's, and to have it as a cause, though not to synchronise with it. To TruSt that is only
// another program. Where the pivots form a chain, as on a queue lock's tail, one execution of
// every N! is left. SPORE (Kokologiannakis, Marmanis and Vafeiadis, 2024) orders more events.
#pragma once

#include "platforms/model/execution.hpp"

namespace locklab::model {

// After the set-up. Gives each thread its leader, if it has one; returns whether any has.
bool find_leaders(execution &run);

inline bool is_pivot(const thread &self, const operation &op)
{
    return (self.leads || self.leader != thread::nobody) && self.pivot == 0 &&
           op.what != verb::load && op.what != verb::compare_exchange &&
           op.target.shape != form::hidden && !contains(self.own, op.target.address) &&
           !contains(self.storage, op.target.address) && !self.blocks.owns(op.target.address) &&
           !self.body.owns(op.target.address);
}

} // namespace locklab::model
