// SPDX-License-Identifier: GPL-2.0-only
//
// What a user's source has, so that a check can say what it left out.
//
// The source is compiled once more with no optimisation, and with every inline function kept.
// That library is never loaded. Its relocations say who calls whom, and its DWARF which methods
// are public.
#pragma once

#include <filesystem>

#include "platforms/model/result.hpp"
#include "process/debug_info.hpp"

namespace locklab {

struct gaps {
    std::vector<source_item> unreached; // atomic operations
    std::vector<source_item> uncalled;  // public methods
};

// Of the lock with that index in the header, whose operations at `reached` have run.
gaps gaps_in(const std::filesystem::path &survey, const std::filesystem::path &header,
             std::size_t index, const std::vector<source_line> &reached);

} // namespace locklab
