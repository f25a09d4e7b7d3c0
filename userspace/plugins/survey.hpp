// SPDX-License-Identifier: GPL-2.0-only
//
// What a user's source has, so that a check can say what it left out, and name a lock's members.
//
// The source is made into a second library, with no optimisation and with every method kept.
// That is never loaded. Its relocations say who calls whom, and its DWARF which methods
// are public. For each lock it has a marker: a function called locklab_surveyed, and more, that
// takes pointers to the lock and its node, and refers to all that the clients call.
#pragma once

#include "checker/result.hpp"
#include "plugins/user_lock.hpp"
#include "process/debug_info.hpp"

namespace locklab {

// `reached` has the lines of the operations that ran.
void add_survey(check_result &result, const user_lock &lock,
                const std::vector<source_line> &reached);

} // namespace locklab
