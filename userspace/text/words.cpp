// SPDX-License-Identifier: GPL-2.0-only
#include "text/words.hpp"

#include <algorithm>
#include <bit>
#include <cctype>
#include <charconv>
#include <cstring>
#include <numeric>
#include <utility>

#include "text/screen.hpp"

namespace locklab {
namespace {

// Edits that turn one into the other, ignoring case. Swapping two neighbours is one edit.
std::size_t distance(std::string_view a, std::string_view b)
{
    const auto same = [](char x, char y) { return strncasecmp(&x, &y, 1) == 0; };
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    std::vector<std::size_t> above = row;

    for (std::size_t i = 1; i <= a.size(); ++i) {
        const std::vector<std::size_t> two_above = std::exchange(above, row);
        row[0] = i;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            row[j] = std::min(
                {above[j] + 1, row[j - 1] + 1, above[j - 1] + (same(a[i - 1], b[j - 1]) ? 0 : 1)});
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                row[j] = std::min(row[j], two_above[j - 2] + 1);
        }
    }
    return row.back();
}

} // namespace

std::string_view trim(std::string_view text)
{
    constexpr std::string_view blanks = " \t\r\n";
    text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
    return text.substr(0, text.find_last_not_of(blanks) + 1);
}

std::vector<std::string> split(std::string_view text, char separator)
{
    std::vector<std::string> pieces;
    for (std::size_t start = 0; !text.empty() && start <= text.size();) {
        const std::size_t end = std::min(text.find(separator, start), text.size());
        pieces.emplace_back(trim(text.substr(start, end - start)));
        start = end + 1;
    }
    return pieces;
}

std::optional<std::uint64_t> whole_number(std::string_view text)
{
    std::uint64_t value = 0;
    const auto [end, problem] = std::from_chars(text.begin(), text.end(), value);
    return problem == std::errc() && end == text.end() ? std::optional(value) : std::nullopt;
}

std::string suggestion(std::string_view typed, const std::vector<std::string> &candidates)
{
    std::size_t least = SIZE_MAX;
    const std::string *nearest = nullptr;
    for (const std::string &each : candidates) {
        // A slip changes at most a third of a name. Or whole words of it were typed, or its start.
        const std::size_t edits = distance(typed, each);
        const bool is_slip = edits <= 3 && 3 * edits <= std::max(typed.size(), each.size());
        const bool is_part =
            typed.size() >= 3 &&
            ('_' + each + '_').find(fmt::format("_{}{}", typed, typed.size() > 3 ? "" : "_")) !=
                std::string::npos;
        if (!is_slip && !is_part)
            continue;
        if (edits < least) {
            least = edits;
            nearest = &each;
        }
    }
    return nearest != nullptr ? fmt::format(" Did you mean '{}'?", *nearest) : "";
}

void set_field(std::span<char> field, const std::string &text)
{
    if (text.size() >= field.size())
        throw input_error("'{}' is longer than {} characters", text, field.size() - 1);
    std::fill(std::ranges::copy(text, field.begin()).out, field.end(), '\0');
}

std::string printable(std::string text)
{
    std::ranges::replace_if(
        text, [](char each) { return each == '\n' || each == '\t'; }, '?');
    return printable_lines(text);
}

// U+0080 to U+009F are controls too, and so are those bytes where they are not part of UTF-8.
std::string printable_lines(std::string_view text, bool keeps_tones)
{
    std::string made;
    while (!text.empty()) {
        const auto byte = [&](std::size_t i) -> unsigned {
            return i < text.size() ? static_cast<unsigned char>(text[i]) : 0;
        };
        std::size_t length = keeps_tones ? length_of_tone(text) : 0;
        const bool is_tone = length != 0;
        const auto whole =
            static_cast<std::size_t>(std::countl_one(static_cast<unsigned char>(text[0])));
        for (length += is_tone ? 0 : 1; length < whole && byte(length) >> 6 == 2;)
            ++length;
        const bool is_layout = byte(0) == '\n' || byte(0) == '\t' || text.starts_with("\r\n");
        const bool is_control = (byte(0) < ' ' && !is_layout) ||
                                (byte(0) >= 0x7f && byte(0) < 0xc2) ||
                                (byte(0) == 0xc2 && byte(1) < 0xa0) || length < whole;
        made += is_tone || !is_control ? text.substr(0, length) : "?";
        text.remove_prefix(length);
    }
    return made;
}

std::optional<std::vector<std::string>> shell_words(std::string_view line)
{
    std::vector<std::string> words;
    bool is_in_word = false;
    char quote = 0;
    for (std::size_t i = 0; i < line.size(); ++i) {
        const char next = line[i];
        if (quote == 0 && std::isspace(static_cast<unsigned char>(next)) != 0) {
            is_in_word = false;
            continue;
        }
        if (!std::exchange(is_in_word, true))
            words.emplace_back();
        const bool escapes = next == '\\' && i + 1 < line.size() && quote != '\'' &&
                             (quote == 0 || std::strchr("\"\\$`", line[i + 1]) != nullptr);
        if (escapes)
            words.back() += line[++i];
        else if (quote == 0 ? next == '"' || next == '\'' : next == quote)
            quote = quote == 0 ? next : '\0';
        else
            words.back() += next;
    }
    return quote == 0 ? std::optional(words) : std::nullopt;
}

std::string shell_word(const std::string &text)
{
    const auto is_plain = [](unsigned char each) {
        return std::isalnum(each) != 0 || std::strchr("_-+./", each) != nullptr;
    };
    if (!text.empty() && std::ranges::all_of(text, is_plain))
        return text;
    std::string quoted = "'";
    for (const char each : text)
        quoted += each == '\'' ? std::string("'\\''") : std::string(1, each);
    return quoted + "'";
}

} // namespace locklab
