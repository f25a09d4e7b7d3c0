// SPDX-License-Identifier: GPL-2.0-only
//
// What an ELF object needs from elsewhere. It need have no DWARF.
#pragma once

#include <string>
#include <vector>

namespace locklab {

struct imported_symbol {
    std::string name;
    bool is_function; // it is called, or declared to be one
    bool is_weak;
};

// Throws if it cannot be read.
std::vector<imported_symbol> imports_of(const std::string &object);

} // namespace locklab
