// SPDX-License-Identifier: GPL-2.0-only
//
// Results, for spreadsheets: RFC 4180.
#pragma once

#include <string>

namespace locklab {

// A row for each result of a JSON document, and a column for each number or text in it, such
// as wait_ns.p99. Lists of objects are left out. Each row says where it ran, and if emulated.
std::string csv_from(const std::string &document);

} // namespace locklab
