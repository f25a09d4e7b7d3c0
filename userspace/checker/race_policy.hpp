// SPDX-License-Identifier: GPL-2.0-only
//
// The races that a user means to have.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace locklab {

struct race_policy {
    // A line of a suppressions file.
    struct rule {
        std::string pattern;
        bool is_for_top_frame = false;

        bool matches(std::string_view name) const;
    };

    bool allows_all = false;
    std::vector<rule> rules;

    bool allows_any() const { return allows_all || !rules.empty(); }
};

// In ThreadSanitizer's format. Throws an input error, which names the file and the line.
std::vector<race_policy::rule> parse_suppressions(const std::string &name, std::string_view text);

} // namespace locklab
