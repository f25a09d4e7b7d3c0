// SPDX-License-Identifier: GPL-2.0-only
//
// Races between a task's ordinary accesses and its own handlers, for an interrupter that looks for
// them.
#pragma once

#include "checker/runtime/execution.hpp"

namespace locklab::model {

inline bool has_split_code(const execution &run)
{
    const interrupter *source = run.subject.known.interrupts;
    return source != nullptr && source->splits_ordinary_code;
}

void offer_interrupt_before(execution &run, verb read_or_write, cell bytes);
void notice_handlers_access(execution &run, const step &done);

} // namespace locklab::model
