// SPDX-License-Identifier: GPL-2.0-only
#include <fmt/format.h>

#include <algorithm>
#include <csignal>
#include <thread>

#include "cli/common.hpp"
#include "cli/sources.hpp"
#include "commands/trace/recorder.hpp"
#include "commands/trace/render.hpp"
#include "commands/trace/timeline.hpp"
#include "text/screen.hpp"

namespace locklab {
namespace {

constexpr std::uint64_t largest_buffer_mib = 1024;

// 16 MiB for each CPU, but 256 MiB in all on a large machine.
std::uint64_t buffer_kib(const arguments &given)
{
    if (given.has("--buffer"))
        return 1024 * parse_count(given["--buffer"], 1, largest_buffer_mib);
    return 1024 * std::clamp<std::uint64_t>(256 / std::max(1U, std::thread::hardware_concurrency()),
                                            1, 16);
}

exit_code trace(const arguments &given)
{
    if (given.operands.empty())
        throw input_error("trace needs a command, as in: locklab trace -- bench ticket");
    arguments traced;
    const command *chosen = parse_command(given.operands, traced);
    if (chosen == nullptr)
        return exit_code::fine;
    const bool native = traced.has("--on") ? traced["--on"].text != "kernel" : has_headers(traced);
    if (!chosen->traceable || native)
        throw input_error("only a command that runs in the kernel can be traced: {}",
                          fmt::join(commands_that(&command::traceable), ", "));
    const std::uint64_t buffer = buffer_kib(given);
    if (given.has("--json"))
        traced.values["--json"] = {""};

    std::optional<timeline> file;
    if (given.has("-o"))
        file.emplace(given["-o"].text);
    catch_interrupts();
    static_cast<void>(std::signal(SIGPIPE, SIG_IGN)); // the instance must still be removed
    static_cast<void>(device());                      // or say how to load the module

    trace_summary summary;
    std::string output;
    exit_code code{};
    {
        recorder events(buffer);
        traced.emit = [&](const std::string &text) { output += text; };
        traced.between_runs = [&] {
            const trace_segment segment = events.drain();
            summary.add(segment);
            if (file)
                file->add(segment);
        };
        code = chosen->run(traced);
        traced.between_runs();
    }

    const environment machine = describe_environment("kernel");
    if (!file || given["-o"].text != "-")
        given.emit(traced.has("--json")
                       ? as_json(machine, summary, output)
                       : output + fitted(as_text(summary), results_screen().columns));
    if (file)
        file->finish(machine, summary.lost);
    return code;
}

} // namespace

command trace_command()
{
    return {.name = "trace",
            .summary = "Run a locklab command under ftrace, and summarise its events",
            .operand = "COMMAND",
            .operand_help = "After --, the command and its own flags",
            .options =
                {
                    {"-o", "FILE",
                     "Save a timeline that Perfetto opens; - prints it in place of the summary"},
                    {"--buffer", "MIB",
                     "Trace buffer for each CPU; one run must fit [16, or 256 in all]"},
                    json_option(),
                },
            .examples = "  locklab trace -- bench ticket --duration 20ms --irq hardirq\n"
                        "  locklab trace -o queue.json -- queue --via uring --requests 1000",
            .run = trace,
            .wraps = true};
}

} // namespace locklab
