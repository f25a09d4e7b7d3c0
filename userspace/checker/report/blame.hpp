// SPDX-License-Identifier: GPL-2.0-only
//
// The kind and the story of a race, a hang or a crash. Each becomes the execution's failure.
#pragma once

#include "checker/runtime/execution.hpp"
#include "checker/runtime/trap.hpp"

namespace locklab::model {

// For the task that made the later step. `may_overlap` says that nothing keeps them apart in time.
[[noreturn]] void blame_race(execution &run, const step &first, const step &later,
                             bool may_overlap);

// For a scheduler. These leave a note for each task that is to blame.
void blame_hang(execution &run, bool is_certain);
void blame_signal(execution &run, const trapped_at &where);

} // namespace locklab::model
