// SPDX-License-Identifier: GPL-2.0-only
//
// What atomic and ordinary accesses have in common.
#pragma once

#include "platforms/model/execution.hpp"

namespace locklab::model {

// A thread's accesses to its own stack are left out, until some stack turns out to be shared.
void notice_stack(execution &run, cell target, bool atomic);

// Fails if the step used another thread's variable after its function had returned.
void require_alive(execution &run, step &done);

// Outside a graph or a random execution.
void write_directly(cell target, u64 value);

// A volatile access is a relaxed atomic one. The compiler tells of it first and then makes it
// itself, so it is over only when the thread next comes to the checker, and calls the second.
void touch_volatile(verb read_or_write, cell bytes);
void finish_volatile_now(execution &run);

inline void finish_volatile(execution &run)
{
    if (run.self().unfinished.target.size != 0) [[unlikely]]
        finish_volatile_now(run);
}

// Whether the operation writes, having found what `done` says. If so, sets what.
inline bool decide(const operation &op, step &done)
{
    done.failed =
        op.what == verb::compare_exchange && (done.found != op.expected || op.is_spurious);
    if (!done.stores())
        return false;

    const u64 old = done.found;
    const u64 value = op.change != nullptr         ? op.change(old, op.operand)
                      : op.what == verb::fetch_add ? old + op.operand
                      : op.what == verb::fetch_sub ? old - op.operand
                      : op.what == verb::fetch_and ? old & op.operand
                      : op.what == verb::fetch_or  ? old | op.operand
                      : op.what == verb::fetch_xor ? old ^ op.operand
                                                   : op.operand;
    done.written = op.target.size < sizeof(u64) ? value % (u64{1} << 8 * op.target.size) : value;
    return true;
}

} // namespace locklab::model
