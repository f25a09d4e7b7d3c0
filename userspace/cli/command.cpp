// SPDX-License-Identifier: GPL-2.0-only
#include "cli/command.hpp"

#include <unistd.h>

#include <CLI/CLI.hpp>

#include "cli/common.hpp"
#include "locklab.h"
#include "text/screen.hpp"

namespace locklab {
namespace {

constexpr const char *about =
    "Verify and measure locks and concurrent structures, in the kernel, natively or simulated.";

constexpr const char *overview = R"(Examples:
  locklab list
  locklab bench adaptive linux_raw_spinlock --irq softirq,hardirq
  locklab bench ticket ck_ticket --on native
  locklab profile -- xz -T4 -k FILE
  locklab queue --threads 4
  locklab explain deadlock
  locklab check mcs my_lock.hpp
  locklab trace -- bench mcs --duration 20ms

Exit codes: 0 fine; 1 a violation or a regression; 2 bad usage or input;
3 the machine lacks something, a hazard did not show, or a check did not finish.
`locklab help COMMAND` has each command's flags.)";

std::vector<option> options_of(const command &what)
{
    std::vector<option> all = what.options;
    if (what.prints != output_forms::own) {
        all.push_back({"--wide", "", "Print every column, however narrow the terminal is"});
        all.push_back(json_option());
    }
    if (what.prints == output_forms::table_json_csv)
        all.push_back({"--csv", "", "Print CSV instead of a table"});
    if (what.prints != output_forms::own)
        all.push_back({"-o", "FILE", "Also save the results as JSON; - is the same as --json"});
    return all;
}

void declare(CLI::App &app, const command &what, std::vector<std::string> &operands)
{
    CLI::App *parser =
        app.add_subcommand(what.name, what.summary)->footer("Examples:\n" + what.examples);
    if (!what.operand.empty())
        parser->add_option(what.operand, operands, what.operand_help)->type_name("");

    for (const option &each : options_of(what)) {
        const std::string help =
            each.fallback.empty() ? each.help : fmt::format("{} [{}]", each.help, each.fallback);
        if (each.placeholder.empty())
            parser->add_flag(each.flag, help);
        else
            parser->add_option(each.flag, help)->type_name(each.placeholder)->take_all();
    }
}

void collect(const CLI::App &parser, const command &what, arguments &given)
{
    for (const option &each : options_of(what)) {
        const CLI::Option *parsed = parser.get_option(each.flag);
        if (parsed->count() > 1 && !each.repeatable && !each.placeholder.empty())
            throw input_error("{} is given twice; where it takes a list, use commas", each.flag);
        if (parsed->count() != 0)
            given.values[each.flag] = parsed->results();
        else if (!each.fallback.empty())
            given.values[each.flag] = {each.fallback};
    }
    if (what.prints != output_forms::own && given.has("-o") && given["-o"].text == "-") {
        given.values.erase("-o");
        given.values["--json"] = {""};
    }
}

} // namespace

const command *parse_command(const std::vector<std::string> &words, arguments &given)
{
    if (!words.empty() && words[0] == "help") {
        const bool names_a_command =
            words.size() > 1 && words[1] != "help" && !words[1].starts_with('-');
        return parse_command(names_a_command ? std::vector<std::string>{words[1], "--help"}
                                             : std::vector<std::string>{"--help"},
                             given);
    }

    CLI::App app(about, "locklab");
    app.footer(overview)->require_subcommand(0, 1);
    app.set_version_flag("--version", "locklab " LOCKLAB_RELEASE);

    const std::vector<command> &commands = all_commands();
    std::vector<std::string> names;
    for (const command &each : commands) {
        declare(app, each, given.operands);
        names.push_back(each.name);
    }
    if (!words.empty() && !words[0].starts_with('-') && std::ranges::count(names, words[0]) == 0)
        throw input_error("there is no command called '{}'.{} Try `locklab --help`.", words[0],
                          suggestion(words[0], names));

    // What follows "--" is an operand, whatever it looks like.
    const auto dashes = std::ranges::find(words, "--");
    try {
        app.parse(std::vector(std::make_reverse_iterator(dashes), words.rend()));
    } catch (const CLI::Success &request) {
        std::ostringstream text;
        app.exit(request, text);
        write_to_stdout(fitted(text.str(), screen_of(STDOUT_FILENO).columns));
        return nullptr;
    } catch (const CLI::ParseError &problem) {
        const bool has_command = !words.empty() && !words[0].starts_with('-');
        const bool lacks_dashes = has_command && dashes == words.end() &&
                                  std::ranges::count(commands_that(&command::wraps), words[0]) != 0;
        throw input_error("{}. {}Try `locklab{} --help`.", problem.what(),
                          lacks_dashes ? "The command to run goes after `--`. " : "",
                          has_command ? ' ' + words[0] : "");
    }

    for (const command &each : commands) {
        if (!app.got_subcommand(each.name))
            continue;
        if (dashes != words.end() && each.operand.empty())
            throw input_error("{} takes nothing after --", each.name);
        if (dashes != words.end()) {
            given.operands.insert(given.operands.end(), dashes + 1, words.end());
            given.after_dashes = static_cast<std::size_t>(words.end() - dashes - 1);
        }
        collect(*app.get_subcommand(each.name), each, given);
        return &each;
    }
    throw input_error("a command is needed.\n\n{}", app.help());
}

} // namespace locklab
