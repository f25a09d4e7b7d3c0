// SPDX-License-Identifier: GPL-2.0-only
//
// Reads text as editors and shells save it.
#pragma once

#include <string>

namespace locklab {

// As UTF-8, from that or UTF-16 or UTF-32, with or without a byte-order mark. Without one, the
// first character must be ASCII. Throws an input error that names the file.
std::string read_text_file(const std::string &path, std::size_t most_mib);

} // namespace locklab
