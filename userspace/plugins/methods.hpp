// SPDX-License-Identifier: GPL-2.0-only
//
// The methods of a class, from its DWARF.
#pragma once

#include "process/debug_info.hpp"
#include "process/dwarf_entries.hpp"

namespace locklab {

struct method {
    std::string name;
    source_line place;
    bool is_public;
    bool is_static;
    std::uint64_t address; // 0 if it has no code
};

// With those that it inherits and does not hide, but no constructor, destructor or assignment.
std::vector<method> methods_of(const debug_info &info, dwarf::entry type);

} // namespace locklab
