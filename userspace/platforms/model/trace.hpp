// SPDX-License-Identifier: GPL-2.0-only
//
// The story of a failed execution.
#pragma once

#include "platforms/model/execution.hpp"
#include "platforms/model/result.hpp"

namespace locklab::model {

// The steps that led to those that are to blame, or all if none is. As far as the execution
// allows, they are in an order in which each load sees the last store.
std::vector<trace_line> trace_of(const execution &run, const failure &found);

} // namespace locklab::model
