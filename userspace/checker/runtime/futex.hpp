// SPDX-License-Identifier: GPL-2.0-only
//
// The steps of a sleep on a word, for a futex and for a condition variable.
#pragma once

#include "checker/runtime/execution.hpp"
#include "checker/runtime/sleep_terms.hpp"

namespace locklab::model {

// In each set-up.
void make_sleep_queues(execution &run);

// Whether it ends before anyone could wake it: at its deadline, or for no reason.
std::optional<awakening> early_return(execution &run, const sleep_terms &terms);

// From here on a wake finds it.
void join_sleepers(execution &run, const sleep_terms &terms);
awakening stay_asleep(execution &run, const sleep_terms &terms);

} // namespace locklab::model
