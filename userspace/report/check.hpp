// SPDX-License-Identifier: GPL-2.0-only
//
// The results of `locklab check`, for people.
#pragma once

#include "checker/result.hpp"

namespace locklab {

const char *name_of(verdict outcome);

// What "ok" leaves out, beyond the clients: a sentence each.
std::vector<std::string> checker_bounds();

std::string as_text(const check_result &result);
std::string bounds_as_text();

} // namespace locklab
