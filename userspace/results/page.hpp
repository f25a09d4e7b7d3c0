// SPDX-License-Identifier: GPL-2.0-only
//
// One page that shows result files, and needs nothing else.
#pragma once

#include <string>
#include <vector>

namespace locklab {

// page.js draws it all, from the files' own fields.
std::string report_page(const std::vector<std::string> &paths);

} // namespace locklab
