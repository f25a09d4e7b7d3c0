// SPDX-License-Identifier: GPL-2.0-only
//
// What a command tells main.cpp about itself. Only that file knows the option parser.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "experiments/parse.hpp"

namespace locklab {

struct option {
    std::string flag;
    std::string placeholder; // empty for a switch
    std::string help;
    std::string fallback;
    bool repeatable = false;
};

// What the user typed, with the defaults filled in.
class arguments {
public:
    std::vector<std::string> operands;
    std::map<std::string, std::vector<std::string>> values; // only of options that have any

    bool has(const std::string &flag) const { return values.contains(flag); }
    flag_value operator[](const std::string &flag) const { return {flag, values.at(flag).back()}; }

    std::vector<std::string> all(const std::string &flag) const
    {
        return has(flag) ? values.at(flag) : std::vector<std::string>{};
    }
};

struct command {
    std::string name;
    std::string summary;
    std::string operand; // empty if it takes none
    std::string operand_help;
    std::vector<option> options;
    std::string examples;
    exit_code (*run)(const arguments &);
};

command list_command();
command bench_command();
command queue_command();

} // namespace locklab
