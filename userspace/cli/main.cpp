// SPDX-License-Identifier: GPL-2.0-only
#include <CLI/CLI.hpp>

#include <list>

#include "cli/command.hpp"
#include "cli/terminal.hpp"
#include "locklab.h"

namespace locklab {
namespace {

constexpr const char *about =
    "Verify and measure locks and concurrent structures, in the kernel or natively.";

constexpr const char *overview = R"(Examples:
  locklab list
  locklab bench adaptive linux_raw_spinlock --irq softirq,hardirq
  locklab bench ticket ck_ticket --on native
  locklab queue --threads 4

Exit codes: 0 fine, 1 a violation, 2 bad usage or input, 3 the machine lacks something.
`locklab COMMAND --help` has each command's flags.)";

// A command, and where the parser puts its arguments.
struct bound_command {
    command what;
    CLI::App *parser = nullptr;
    arguments given;
};

void bind(CLI::App &app, bound_command &bound)
{
    const command &what = bound.what;
    bound.parser =
        app.add_subcommand(what.name, what.summary)->footer("Examples:\n" + what.examples);
    if (!what.operand.empty())
        bound.parser->add_option(what.operand, bound.given.operands, what.operand_help)
            ->type_name("");

    for (const option &each : what.options) {
        if (each.placeholder.empty()) {
            bound.parser->add_flag(each.flag, each.help);
            continue;
        }
        const std::string help =
            each.fallback.empty() ? each.help : fmt::format("{} [{}]", each.help, each.fallback);
        bound.parser->add_option(each.flag, help)->type_name(each.placeholder)->take_all();
    }
}

exit_code run(bound_command &bound)
{
    for (const option &each : bound.what.options) {
        const CLI::Option *parsed = bound.parser->get_option(each.flag);
        if (parsed->count() > 1 && !each.repeatable && !each.placeholder.empty())
            throw input_error("{} is given twice; where it takes a list, use commas", each.flag);
        if (parsed->count() != 0)
            bound.given.values[each.flag] = parsed->results();
        else if (!each.fallback.empty())
            bound.given.values[each.flag] = {each.fallback};
    }
    catch_interrupts();
    return bound.what.run(bound.given);
}

exit_code dispatch(int count, char **words)
{
    CLI::App app(about, "locklab");
    app.footer(overview)->require_subcommand(0, 1);
    app.set_version_flag("--version", "locklab " LOCKLAB_RELEASE);

    std::list<bound_command> commands;
    std::vector<std::string> names;
    for (const auto make : {list_command, bench_command, queue_command}) {
        bind(app, commands.emplace_back(bound_command{make()}));
        names.push_back(commands.back().what.name);
    }
    if (count > 1 && words[1][0] != '-' && std::ranges::count(names, words[1]) == 0)
        throw input_error("there is no command called '{}'.{} Try `locklab --help`.", words[1],
                          suggestion(words[1], names));

    try {
        app.parse(count, words);
    } catch (const CLI::Success &request) {
        app.exit(request);
        return exit_code::fine;
    } catch (const CLI::ParseError &problem) {
        throw input_error("{}. Try --help.", problem.what());
    }

    for (bound_command &each : commands) {
        if (each.parser->parsed())
            return run(each);
    }
    std::cerr << app.help();
    return exit_code::bad_input;
}

} // namespace
} // namespace locklab

int main(int count, char **words)
{
    locklab::exit_code code = locklab::exit_code::machine;
    try {
        code = locklab::dispatch(count, words);
    } catch (const locklab::error &problem) {
        std::cerr << "locklab: " << problem.what() << '\n';
        code = problem.code();
    } catch (const std::exception &problem) {
        std::cerr << "locklab: " << problem.what() << '\n';
    }
    locklab::pass_on_interrupt();
    return static_cast<int>(code);
}
