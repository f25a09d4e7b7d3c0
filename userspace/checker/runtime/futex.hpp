// SPDX-License-Identifier: GPL-2.0-only
//
// The steps of a sleep on a word, for a futex and for a condition variable.
#pragma once

#include "checker/runtime/execution.hpp"

namespace locklab::model {

// In each set-up.
void make_sleep_queues(execution &run);

// Whether it ends before anyone could wake it: at its deadline, or for no reason.
bool returns_early(execution &run, cell word, nanoseconds deadline, call_site site);

// From here on a wake finds it.
void join_sleepers(execution &run, cell word, call_site site);
void stay_asleep(execution &run, cell word, nanoseconds deadline, call_site site);

} // namespace locklab::model
