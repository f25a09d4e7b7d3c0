// SPDX-License-Identifier: GPL-2.0-only
//
// What `locklab trace` prints.
#pragma once

#include "commands/trace/summary.hpp"
#include "sweep/environment.hpp"

namespace locklab {

std::string as_text(const trace_summary &trace);

// `traced` is the JSON of the command that was traced.
std::string as_json(const environment &machine, const trace_summary &trace,
                    const std::string &traced);

} // namespace locklab
