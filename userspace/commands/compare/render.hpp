// SPDX-License-Identifier: GPL-2.0-only
//
// What `locklab compare` prints.
#pragma once

#include "commands/compare/compare.hpp"
#include "sweep/environment.hpp"

namespace locklab {

std::string as_text(const comparison &result);
std::string as_json(const environment &machine, const comparison &result);

} // namespace locklab
