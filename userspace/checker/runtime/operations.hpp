// SPDX-License-Identifier: GPL-2.0-only
//
// What an atomic operation does to a value, whoever schedules it.
#pragma once

#include "checker/memory/pairs.hpp"
#include "checker/runtime/recording.hpp"
#include "checker/runtime/scheduler.hpp"

namespace locklab::model {

// Whether what it writes depends on what it finds.
inline bool computes(const operation &op)
{
    return op.change != nullptr || (op.what >= verb::fetch_add && op.what <= verb::fetch_xor);
}

inline u64 result_of(const operation &op, u64 old)
{
    return op.change != nullptr         ? op.change(old, op.operand)
           : op.what == verb::fetch_add ? old + op.operand
           : op.what == verb::fetch_sub ? old - op.operand
           : op.what == verb::fetch_and ? old & op.operand
           : op.what == verb::fetch_or  ? old | op.operand
           : op.what == verb::fetch_xor ? old ^ op.operand
                                        : op.operand;
}

// Whether the operation writes, having found what `done` says. If so, sets what.
inline bool decide(const operation &op, step &done)
{
    done.failed =
        op.what == verb::compare_exchange && (done.found != op.expected || op.is_spurious);
    if (!done.stores())
        return false;

    const u64 value =
        op.stands_for.size != 0 && computes(op)
            ? value_codes::of(result_of(op, value_codes::value(static_cast<u32>(done.found))))
            : result_of(op, done.found);
    done.written = op.target.size < sizeof(u64) ? value % (u64{1} << 8 * op.target.size) : value;
    return true;
}

[[noreturn]] void fail_for_order(execution &run, call_site site, cell target = {});

// A task has only one such event, unless its scheduler gives it another.
inline bool choose_spurious(execution &run, choice what)
{
    task &self = run.self();
    if (self.had_spurious_event)
        run.in_charge().meet(bound::spurious_events);
    if (self.had_spurious_event || !run.in_charge().choose(self, what))
        return false;
    ++self.done.interferences;
    return self.had_spurious_event = true;
}

} // namespace locklab::model
