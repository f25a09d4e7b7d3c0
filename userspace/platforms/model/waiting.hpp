// SPDX-License-Identifier: GPL-2.0-only
//
// Loops that wait, after VSync's await model checking (Oberhauser and others, 2021).
//
// A try that fails and changes nothing might as well not have been made. So the thread stops
// there, and is set going again only by a revisit of one of that try's reads. spin_until() shows
// where a try begins and ends, so such a void try is recognised exactly.
//
// Any other loop, or a wait that counts its tries, may end by itself. When it comes to an operation
// that it has done before, it runs ahead: it is given the same value again, with no event, until it
// does something new or has shown that it never will. So its count adds no executions.
#pragma once

#include "platforms/model/execution.hpp"

namespace locklab::model {

// What the operation found before, or null if it must really be done.
const repetition::entry *run_ahead(execution &run, const operation &next, u64 identity, u64 path);
void end_run_ahead(execution &run);

// After one that was really done.
void count_operation(execution &run, const operation &op, u64 identity, const step &done);

// Before one that is done directly on memory.
void idle_step(execution &run);

} // namespace locklab::model
