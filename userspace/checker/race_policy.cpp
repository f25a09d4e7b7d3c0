// SPDX-License-Identifier: GPL-2.0-only
#include "checker/race_policy.hpp"

#include <fnmatch.h>

#include <algorithm>

#include "text/error.hpp"
#include "text/words.hpp"

namespace locklab {

// It may match any part of the name, unless "^" or "$" ties it to an end. Only "*" is a wildcard.
bool race_policy::rule::matches(std::string_view name) const
{
    std::string_view middle = pattern;
    middle.remove_prefix(pattern.starts_with('^') ? 1 : 0);
    middle.remove_suffix(middle.ends_with('$') ? 1 : 0);
    std::string glob = pattern.starts_with('^') ? "" : "*";
    for (const char each : middle)
        glob += each == '*' ? std::string("*") : std::string{'\\', each};
    glob += pattern.ends_with('$') ? "" : "*";
    return !name.empty() && fnmatch(glob.c_str(), std::string(name).c_str(), 0) == 0;
}

std::vector<race_policy::rule> parse_suppressions(const std::string &name, std::string_view text)
{
    // These are about other reports than races, so they suppress nothing here.
    constexpr std::string_view other_types[] = {"thread", "mutex", "signal", "deadlock",
                                                "called_from_lib"};
    constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";

    text.remove_prefix(text.starts_with(byte_order_mark) ? byte_order_mark.size() : 0);

    std::vector<race_policy::rule> rules;
    for (unsigned number = 1; !text.empty(); ++number) {
        const std::size_t end = std::min(text.find_first_of("\r\n"), text.size());
        const std::string_view line = trim(text.substr(0, end));
        text.remove_prefix(std::min(text.size(), end + (text.substr(end, 2) == "\r\n" ? 2 : 1)));
        if (line.empty() || line.starts_with('#'))
            continue;
        const std::size_t colon = std::min(line.find(':'), line.size());
        const std::string_view type = line.substr(0, colon);
        const std::string_view pattern = trim(line.substr(std::min(colon + 1, line.size())));
        const bool is_race = type == "race" || type == "race_top";
        if (pattern.empty() || (!is_race && std::ranges::count(other_types, type) == 0))
            throw input_error("{}:{}: a suppression is like race:NAME or race_top:NAME", name,
                              number);
        if (is_race)
            rules.push_back({std::string(pattern), type == "race_top"});
    }
    return rules;
}

} // namespace locklab
