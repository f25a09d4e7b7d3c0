// SPDX-License-Identifier: GPL-2.0-only
//
// Small jobs on the words that people type.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace locklab {

std::string_view trim(std::string_view text);

// The trimmed pieces. An empty text has none.
std::vector<std::string> split(std::string_view text, char separator);

// Decimal digits and nothing else.
std::optional<std::uint64_t> whole_number(std::string_view text);

// " Did you mean 'x'?", or nothing if no candidate is near.
std::string suggestion(std::string_view typed, const std::vector<std::string> &candidates);

// Fills a string field of the ABI. Throws an input error if the text does not fit.
void set_field(std::span<char> field, const std::string &text);

// Without the control characters, by which a file's text could command a terminal.
std::string printable(std::string text);

// Of a file such as sysfs has; empty if it cannot be read.
std::string first_line(const std::string &path);

} // namespace locklab
