// SPDX-License-Identifier: GPL-2.0-only
//
// How the entry points of a subject's code find its execution. All else is given what it needs.
#pragma once

#include "checker/runtime/execution.hpp"

namespace locklab::model {

// Null unless one of its tasks is running: a static constructor, say, has none.
inline execution *running_execution = nullptr;

inline execution &current()
{
    return *running_execution;
}

} // namespace locklab::model
