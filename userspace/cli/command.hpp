// SPDX-License-Identifier: GPL-2.0-only
//
// The commands, and their arguments. Only command.cpp knows the option parser.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "cli/terminal.hpp"
#include "lib/parse.hpp"

namespace locklab {

struct option {
    std::string flag;
    std::string placeholder; // empty for a switch
    std::string help;
    std::string fallback;
    bool repeatable = false;
};

// What the user typed, with the defaults filled in, and where the results go.
class arguments {
public:
    std::vector<std::string> operands;
    std::map<std::string, std::vector<std::string>> values; // only of options that have any

    // A command that runs another replaces these.
    std::function<void(const std::string &)> emit = write_to_stdout;
    std::function<void()> between_runs = [] {};

    bool has(const std::string &flag) const { return values.contains(flag); }
    flag_value operator[](const std::string &flag) const { return {flag, values.at(flag).back()}; }

    std::vector<std::string> all(const std::string &flag) const
    {
        return has(flag) ? values.at(flag) : std::vector<std::string>{};
    }
};

using command_body = exit_code (*)(const arguments &);

struct command {
    std::string name;
    std::string summary;
    std::string operand; // empty if it takes none
    std::string operand_help;
    std::vector<option> options;
    std::string examples;
    command_body run;
};

command list_command();
command bench_command();
command queue_command();
command trace_command();
command explain_command();
command check_command();
command torture_command();
command report_command();
command compare_command();
command doctor_command();

// Returns null if the words asked for help, which has then been printed.
command_body parse_command(const std::vector<std::string> &words, arguments &given);

} // namespace locklab
