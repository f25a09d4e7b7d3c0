// SPDX-License-Identifier: GPL-2.0-only
//
// The story of a failed execution.
#pragma once

#include "checker/result.hpp"
#include "checker/runtime/execution.hpp"

namespace locklab::model {

// A line for each of those steps that means something to a reader.
std::vector<trace_line> trace_of(const execution &run, const std::vector<step> &shown,
                                 const std::vector<u32> &blamed);

} // namespace locklab::model
