// SPDX-License-Identifier: GPL-2.0-only
//
// Blocks of the heap that nothing points to, once an execution has ended.
#pragma once

#include "checker/runtime/execution.hpp"

namespace locklab::model {

std::optional<failure> leak_in(const execution &run);

} // namespace locklab::model
