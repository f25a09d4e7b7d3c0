// SPDX-License-Identifier: GPL-2.0-only
//
// The commands, and their arguments. Only command.cpp knows the option parser.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/terminal.hpp"
#include "results/rate_fields.hpp"
#include "text/parse.hpp"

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
    std::size_t after_dashes = 0;                           // how many of them followed "--"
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

// A command that prints more than text gets the flags for that, and -o: see result_output.
enum class output_forms { own, table_json, table_json_csv };

struct command {
    std::string name;
    std::string summary;
    std::string operand; // empty if it takes none
    std::string operand_help;
    std::vector<option> options;
    output_forms prints = output_forms::own;
    std::string examples;
    exit_code (*run)(const arguments &);

    bool wraps = false;     // its operands are another command line, which follows "--"
    bool traceable = false; // it runs in the kernel, and calls between_runs()
    bool saved = false;     // its results are in result.schema.json, and can be read back
    std::optional<rate_fields> compared; // it is saved, and measures a rate
};

// In the order of --help: see commands/all.cpp.
const std::vector<command> &all_commands();

// The names of those that have `ability`, such as &command::saved.
template <class Ability>
std::vector<std::string> commands_that(Ability command::*ability)
{
    std::vector<std::string> names;
    for (const command &each : all_commands()) {
        if (each.*ability)
            names.push_back(each.name);
    }
    return names;
}

// Returns null if the words asked for help, which has then been printed.
const command *parse_command(const std::vector<std::string> &words, arguments &given);

} // namespace locklab
