// SPDX-License-Identifier: GPL-2.0-only
//
// What `locklab torture` prints.
#pragma once

#include "experiments/environment.hpp"
#include "experiments/torture.hpp"

namespace locklab {

// `again` is the command that repeats it.
std::string as_text(const torture_result &result, const std::string &again);
std::string as_json(const environment &machine, const torture_result &result,
                    const std::string &again);

} // namespace locklab
