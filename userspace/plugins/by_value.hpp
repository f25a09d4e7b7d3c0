// SPDX-License-Identifier: GPL-2.0-only
//
// GCC tells its sanitizer nothing of a structure that a call takes from memory, or returns into it.
// Most such calls are inlined, which cures that. The rest are found here, so that they can be
// named.
#pragma once

#include <set>
#include <string>
#include <utility>

namespace locklab {

using line_and_column = std::pair<unsigned, unsigned>;

// From the text of -fdump-tree-optimized-lineno-asmname, and the assembly of the same compilation.
std::set<line_and_column> calls_by_value(const std::string &dump, const std::string &assembly);

} // namespace locklab
