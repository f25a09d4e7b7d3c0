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

#include "text/error.hpp"

namespace locklab {

std::string_view trim(std::string_view text);

// The trimmed pieces. An empty text has none.
std::vector<std::string> split(std::string_view text, char separator);

// Decimal digits and nothing else.
std::optional<std::uint64_t> whole_number(std::string_view text);

// " Did you mean 'x'?", or nothing if no candidate is near.
std::string suggestion(std::string_view typed, const std::vector<std::string> &candidates);

// The item with that name. If there is none, the error says which `command` lists them.
template <class Item>
const Item &item_called(const std::vector<Item> &items, const std::string &name, const char *kind,
                        const char *command)
{
    std::vector<std::string> names;
    for (const Item &each : items) {
        if (each.name == name)
            return each;
        names.emplace_back(each.name);
    }
    throw input_error("there is no {} called '{}'.{} `locklab {}` lists them.", kind, name,
                      suggestion(name, names), command);
}

// Fills a string field of the ABI. Throws an input error if the text does not fit.
void set_field(std::span<char> field, const std::string &text);

// Without the control characters, by which a file's text could command a terminal.
std::string printable(std::string text);

// The same, but for its tabs and line ends; and, if it `keeps_tones`, for the colours of painted().
std::string printable_lines(std::string_view text, bool keeps_tones = false);

// As a shell splits it, but with nothing expanded. Nothing if a quote is left open.
std::optional<std::vector<std::string>> shell_words(std::string_view line);

// As one word of a shell's command.
std::string shell_word(const std::string &text);

} // namespace locklab
