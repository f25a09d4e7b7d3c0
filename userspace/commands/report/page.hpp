// SPDX-License-Identifier: GPL-2.0-only
//
// One page that shows result files, and needs nothing else.
#pragma once

#include <string>
#include <vector>

#include "results/saved.hpp"

namespace locklab {

// page.js draws it all, from the files' own fields.
std::string report_page(std::vector<saved_file> files);

} // namespace locklab
