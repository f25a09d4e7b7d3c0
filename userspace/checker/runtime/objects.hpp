// SPDX-License-Identifier: GPL-2.0-only
//
// The objects of a subject's memory.
#pragma once

#include "checker/runtime/execution.hpp"

namespace locklab::model {

// The block of the heap or the static variable that a value points into. Elsewhere it is a guess,
// and for what is no pointer it is empty.
cell object_around(const execution &run, u64 pointer);

} // namespace locklab::model
