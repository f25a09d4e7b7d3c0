// SPDX-License-Identifier: GPL-2.0-only
#include "report/check.hpp"

#include <fmt/format.h>

#include "checker/bounds.hpp"
#include "report/table.hpp"

namespace locklab {
namespace {

constexpr auto left = table::align::left;

std::string indented(const table &rows)
{
    std::string text;
    for (const char each : rows.render()) {
        text += text.empty() || text.back() == '\n' ? "  " : "";
        text += each;
    }
    return text;
}

std::string place(const std::string &file, unsigned line)
{
    return line != 0 ? fmt::format("{}:{}", file.substr(file.rfind('/') + 1), line) : "";
}

std::string source_of(const trace_line &line)
{
    if (!line.reads_from)
        return "";
    return (*line.reads_from != 0 ? fmt::format("step {}", *line.reads_from) : "initial") +
           (line.stale ? " (stale)" : "");
}

std::string trace_as_text(const std::vector<trace_line> &trace)
{
    table out({{"step"},
               {"thread", left},
               {"where", left},
               {"operation", left},
               {"order", left},
               {"on", left},
               {"value", left},
               {"read from", left}});
    unsigned number = 0;
    for (const trace_line &line : trace) {
        const bool both = !line.found.empty() && !line.written.empty();
        out.add({fmt::format("{}{}", line.at_fault ? "> " : "", ++number),
                 fmt::format("{}{}", line.thread, line.in_handler ? " irq" : ""),
                 place(line.file, line.line), line.operation, line.order, line.location,
                 line.found + (both ? " -> " : "") + line.written, source_of(line)});
    }
    return indented(out);
}

std::string consequence(const exploration &found)
{
    if (found.outcome == verdict::ok)
        return "not needed by these clients";
    if (found.outcome == verdict::incomplete)
        return "unknown: " + found.story;
    return fmt::format("needed: {} in '{}'", found.kind, found.client);
}

std::string weakenings_as_text(const std::vector<weakening> &all)
{
    table out({{"where", left}, {"operation", left}, {"order", left}, {"tried", left}, {"", left}});
    for (const weakening &each : all)
        out.add({place(each.file, each.line), each.operation, each.order, each.weaker,
                 consequence(each.decisive)});
    return indented(out);
}

} // namespace

const char *name_of(verdict outcome)
{
    constexpr const char *names[] = {"ok", "violation", "incomplete"};
    return names[static_cast<unsigned>(outcome)];
}

std::vector<std::string> checker_bounds()
{
    return {
        fmt::format("A thread has at most one spurious failure or wake-up, and {} time-outs.",
                    model::most_time_outs),
        fmt::format("A wait whose failed tries change memory is followed for {} tries.",
                    model::most_tries_with_effects),
        fmt::format("A loop that has read the same values {} times goes on reading them.",
                    model::times_to_settle),
    };
}

std::string bounds_as_text()
{
    return fmt::format("\"ok\" covers every RC11 execution of the clients shown, within these "
                       "bounds:\n  {}\n",
                       fmt::join(checker_bounds(), "\n  "));
}

std::string as_text(const check_result &result)
{
    const exploration &last = result.decisive();
    table clients({{"client", left}, {"verdict", left}, {"executions"}, {"cut short"}});
    for (const exploration &each : result.clients) {
        if (!each.client.empty())
            clients.add({each.client, name_of(each.outcome), fmt::to_string(each.executions),
                         each.cut_short != 0 ? fmt::to_string(each.cut_short) : ""});
    }

    std::string text =
        fmt::format("{}: {}, {} executions in {}\n{}", result.subject, name_of(result.outcome()),
                    result.executions(), short_time(result.duration_ns), indented(clients));
    if (last.outcome != verdict::ok)
        text += fmt::format("\n  {}{}{}\n{}", last.kind, last.kind.empty() ? "" : ": ", last.story,
                            trace_as_text(last.trace));
    if (!result.weakenings.empty())
        text += '\n' + weakenings_as_text(result.weakenings);
    return text;
}

} // namespace locklab
