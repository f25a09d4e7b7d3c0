// SPDX-License-Identifier: GPL-2.0-only
//
// What `locklab torture` prints.
#pragma once

#include "commands/torture/torture.hpp"
#include "sweep/environment.hpp"

namespace locklab {

// `again` is the command that repeats it.
std::string as_text(const torture_result &result, const std::string &again);
std::string as_json(const environment &machine, const torture_result &result,
                    const std::string &again);

} // namespace locklab
