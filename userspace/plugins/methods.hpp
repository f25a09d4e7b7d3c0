// SPDX-License-Identifier: GPL-2.0-only
//
// The methods of a class, from its DWARF.
#pragma once

#include "process/debug_info.hpp"

namespace locklab {

struct method {
    std::string name;
    source_line place;
    bool is_public;
    bool is_static;
    std::uint64_t address; // 0 if it has no code
};

// Of the class that is the type argument of the function template at `function`. With those that
// it inherits and does not hide, but no constructor, destructor or assignment.
std::vector<method> methods_of_argument(const debug_info &info, std::uint64_t function);

} // namespace locklab
