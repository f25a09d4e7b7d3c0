// SPDX-License-Identifier: GPL-2.0-only
#include "report/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "percentiles.hpp"
#include "report/names.hpp"
#include "report/table.hpp"

namespace locklab {
namespace {

constexpr auto left = table::align::left;

using row = std::vector<std::string>;

void append_times(row &cells, const locklab_percentiles &times)
{
    for (const std::uint64_t each : {times.p50, times.p99, times.p999, times.max})
        cells.push_back(times.samples != 0 ? short_time(each) : "-");
}

std::string per_thread(const run_report &run)
{
    constexpr std::size_t most_listed = 4;
    row counts;
    for (const locklab_thread_result &each : run.threads)
        counts.push_back(short_number(static_cast<double>(each.operations)));
    if (counts.size() <= most_listed)
        return fmt::format("{}", fmt::join(counts, " "));

    const auto [least, most] =
        std::ranges::minmax(run.threads, {}, &locklab_thread_result::operations);
    return fmt::format("{} to {}", short_number(static_cast<double>(least.operations)),
                       short_number(static_cast<double>(most.operations)));
}

std::string metrics(const run_report &run)
{
    row named;
    for (const locklab_metric &each : run.totals.metrics) {
        if (each.name[0] != '\0')
            named.push_back(fmt::format("{}={}", each.name, each.value));
    }
    return fmt::format("{}", fmt::join(named, " "));
}

// "100ns (103ns)"
std::string asked_and_achieved(duration asked, std::uint64_t achieved)
{
    return format_duration(asked) +
           (achieved != 0 ? fmt::format(" ({})", short_time(achieved)) : "");
}

std::string margin(const bench_result &result)
{
    const std::optional<interval> range = result.throughput_interval();
    const double rate = ops_per_second(result.median());
    return range && rate != 0
               ? fmt::format("{:.0f}%",
                             100 * std::max(range->high - rate, rate - range->low) / rate)
               : "";
}

std::string overtaken(const locklab_overtakes &counted)
{
    return counted.samples != 0
               ? fmt::format("{:.1f}%", 100 * static_cast<double>(counted.overtaken) /
                                            static_cast<double>(counted.samples))
               : "";
}

void add_contexts(table &out, const locklab_run_result &totals)
{
    if (totals.contexts[LOCKLAB_TASK].operations == totals.operations)
        return;
    for (std::size_t where = 0; where < LOCKLAB_CONTEXTS; ++where) {
        const locklab_context_result &part = totals.contexts[where];
        if (part.operations == 0)
            continue;
        row cells{"  " + context_names()[where] +
                      ((part.flags & LOCKLAB_CONTEXT_THREADED) != 0 ? " (thread)" : ""),
                  "",
                  "",
                  "",
                  "",
                  short_number(per_second(part.operations, duration(totals.duration_ns))),
                  "",
                  ""};
        append_times(cells, part.wait);
        out.add(std::move(cells));
    }
}

std::string describe(const std::string &who, const locklab_finding &found)
{
    return found.count == 0
               ? ""
               : fmt::format("{}: {} {}; first: {}\n", who, found.count, found.kind, found.first);
}

std::string after_blank_line(const std::string &text)
{
    return text.empty() ? "" : '\n' + text;
}

} // namespace

std::string as_text(const environment &machine)
{
    return fmt::format(
        "{}: Linux {}, {} x {}\n{}\n", machine.platform, machine.kernel, machine.cpus, machine.cpu,
        machine.emulated ? "emulated: the races are real, but the times are not the hardware's\n"
                         : "");
}

std::string as_text(const catalog &subjects)
{
    table out({{"subject", left},
               {"kind", left},
               {"platforms", left},
               {"note", left},
               {"what it is", left}});
    for (const subject_info &each : subjects) {
        const char *note = each.peer ? "peer" : "";
        out.add({each.name, each.kind,
                 fmt::format("{}", fmt::join(names_in(each.platforms, platform_names()), ",")),
                 each.broken ? "broken" : note, each.summary});
    }
    return out.render();
}

std::string parameters_as_text(const subject_info &subject)
{
    if (subject.parameters.empty())
        return fmt::format("\n{} has no parameters.\n", subject.name);

    table out({{"--set", left}, {"default", left}, {"values", left}, {"meaning", left}});
    for (const parameter_info &each : subject.parameters) {
        out.add({each.name, each.fallback,
                 each.choices.empty() ? fmt::format("{} to {}", each.least, each.most)
                                      : fmt::format("{}", fmt::join(each.choices, ",")),
                 each.summary});
    }
    return fmt::format("\nParameters of {}:\n{}", subject.name, out.render());
}

std::string as_text(const std::vector<bench_result> &results)
{
    const bool timed = std::ranges::any_of(results, [](const bench_result &each) {
        return (each.point.hold + each.point.think).count() != 0;
    });

    table out({{"subject", left},
               {"settings", left},
               {"threads"},
               {"hold"},
               {"think"},
               {"ops/s"},
               {"+/-"},
               {"fairness"},
               {"wait p50"},
               {"p99"},
               {"p99.9"},
               {"max"},
               {"overtaken"},
               {"cpu/op"},
               {"switches/op"},
               {"violations"},
               {"per thread", left},
               {"also", left}});
    std::string warnings;
    std::string findings;
    for (const bench_result &result : results) {
        const bench_point &point = result.point;
        const run_report &run = result.median();
        row cells{point.subject,
                  format_settings(point.settings),
                  fmt::to_string(point.threads),
                  timed ? asked_and_achieved(point.hold, run.totals.hold_ns) : "",
                  timed ? asked_and_achieved(point.think, run.totals.think_ns) : "",
                  short_number(ops_per_second(run)),
                  margin(result),
                  fmt::format("{:.2f}", fairness(run))};
        append_times(cells, run.totals.wait);
        cells.push_back(overtaken(run.totals.overtakes));
        cells.push_back(short_time(per_operation(run, &locklab_thread_result::cpu_ns)));
        cells.push_back(
            fmt::format("{:.3f}", per_operation(run, &locklab_thread_result::context_switches)));
        cells.push_back(fmt::to_string(result.violations()));
        cells.push_back(per_thread(run));
        cells.push_back(metrics(run));
        out.add(std::move(cells));
        add_contexts(out, run.totals);

        const std::string who =
            fmt::format("{}, {} threads{}", point.subject, point.threads,
                        timed ? fmt::format(", hold {}, think {}", format_duration(point.hold),
                                            format_duration(point.think))
                              : "");
        for (const locklab_finding &found : result.findings())
            findings += describe(who, found);
        for (const std::string &each : result.warnings())
            warnings += fmt::format("{}: {}\n", who, each);
    }
    return out.render() + after_blank_line(warnings) + after_blank_line(findings);
}

std::string as_text(const std::vector<queue_result> &results)
{
    table out({{"lock", left},
               {"depth"},
               {"threads"},
               {"service"},
               {"rate"},
               {"completed"},
               {"lost"},
               {"duplicated"},
               {"reordered"},
               {"requests/s"},
               {"latency", left},
               {"p50"},
               {"p99"},
               {"p99.9"},
               {"max"}});
    std::string findings;
    for (const queue_result &result : results) {
        const queue_point &point = result.point;
        row cells{point.lock, fmt::to_string(point.depth), fmt::to_string(point.threads),
                  format_duration(point.service),
                  point.rate != 0 ? fmt::to_string(point.rate) : ""};
        for (const std::uint64_t count : {result.tally.completed, result.tally.lost,
                                          result.tally.duplicated, result.tally.out_of_order})
            cells.push_back(fmt::to_string(count));
        cells.push_back(short_number(per_second(result.tally.completed, result.elapsed)));

        const auto add_times = [&, lead = cells.size()](std::string name, const histogram &times) {
            std::ranges::replace(name, '_', ' ');
            cells.resize(lead);
            cells.push_back(std::move(name));
            append_times(cells, percentiles_of(times));
            out.add(std::exchange(cells, {}));
        };
        add_times("total", result.times.latency);
        for (std::size_t i = 0; i < stage_names.size(); ++i)
            add_times(stage_names[i], result.times.stages[i]);

        for (const locklab_finding &found : result.verdict.findings)
            findings += describe(point.lock, found);
    }
    return out.render() + after_blank_line(findings);
}

std::string as_text(const trace_summary &trace)
{
    constexpr std::size_t pairs_shown = 4;

    table locks({{"lock", left},
                 {"acquires"},
                 {"releases"},
                 {"", left},
                 {"count"},
                 {"p50"},
                 {"p99"},
                 {"p99.9"},
                 {"max"}});
    table behind(
        {{"lock", left}, {"waiter", left}, {"waited behind", left}, {"times"}, {"in all"}});
    for (const auto &[name, lock] : trace.locks) {
        row waits{name, fmt::to_string(lock.acquires), fmt::to_string(lock.releases), "waits",
                  fmt::to_string(lock.waits.samples())};
        row holds{"", "", "", "holds", fmt::to_string(lock.holds.samples())};
        append_times(waits, percentiles_of(lock.waits));
        append_times(holds, percentiles_of(lock.holds));
        locks.add(std::move(waits));
        locks.add(std::move(holds));

        const std::vector<waited_behind> pairs = lock.behind();
        for (const waited_behind &each :
             std::span(pairs).first(std::min(pairs.size(), pairs_shown)))
            behind.add({name, each.waiter, each.holder, fmt::to_string(each.count),
                        short_time(each.total.count)});
    }
    table masked({{"interrupts off"}, {"CPU"}, {"in", left}, {"lock", left}});
    for (const masked_span &each : trace.longest_masked)
        masked.add({short_time(each.length.count), fmt::to_string(each.cpu), each.who, each.lock});

    std::string text = after_blank_line(locks.render()) + after_blank_line(behind.render()) +
                       after_blank_line(masked.render()) + '\n';
    if (trace.submits != 0)
        text += fmt::format("requests: {} submitted, {} finished by an interrupt, {} completed\n",
                            trace.submits, trace.interrupts, trace.completions);
    return text +
           fmt::format(
               "{} events, {} lost{}\n", trace.events, trace.lost,
               trace.lost != 0
                   ? ": the figures cover only the start of a run. Shorten it, or raise --buffer."
                   : "");
}

std::string as_text(const std::vector<hazard> &hazards)
{
    table out({{"hazard", left}, {"platforms", left}, {"what happens", left}});
    for (const hazard &each : hazards)
        out.add({each.name,
                 fmt::format("{}", fmt::join(names_in(each.platforms, platform_names()), ",")),
                 each.summary});
    return out.render();
}

std::string as_text(const explanation &told)
{
    const evidence &seen = told.seen;
    return fmt::format("{}: {}\n{}\n{}\n  {}\n\n{}\n  {}\n\nCompare {}\n   with {}\n",
                       told.what->name, told.what->summary,
                       seen.widened.empty() ? "" : "To widen the window: " + seen.widened + '\n',
                       seen.observed ? "The fault was observed." : "The fault did NOT show.",
                       fmt::join(seen.fault, "\n  "),
                       seen.cured ? "The cure held." : "The cure did NOT hold.",
                       fmt::join(seen.cure, "\n  "), told.what->fault_file, told.what->cure_file);
}

std::string as_text(const torture_result &result, const std::string &again)
{
    table out({{"subject", left}, {"rounds"}, {"operations"}, {"violations"}});
    for (const auto &[name, tally] : result.subjects)
        out.add({name, fmt::to_string(tally.rounds),
                 short_number(static_cast<double>(tally.operations)),
                 fmt::to_string(tally.violations)});
    std::string text = fmt::format(
        "{}\nSeed {}: {} rounds, {} of them stopped early, {} with a CPU taken offline.\n",
        out.render(), result.seed, result.rounds, result.stopped_early, result.hotplugs);
    if (!result.failure)
        return text;
    for (const locklab_finding &found : result.failure->verdict.findings)
        text += describe(fmt::format("Round {}", result.failure->round), found);
    return text + fmt::format("That round was like:  {}\nTo repeat them all:   {}\n",
                              result.failure->command, again);
}

std::string as_text(const comparison &result)
{
    table out({{"subject", left},
               {"point", left},
               {"old"},
               {"new"},
               {"ratio"},
               {"interval"},
               {"verdict", left},
               {"", left}});
    for (const compared_point &each : result.points) {
        const std::string regression =
            each.new_violations ? "REGRESSION: new violations" : "REGRESSION";
        out.add(
            {each.subject, each.point, short_number(each.old_rate), short_number(each.new_rate),
             each.ratio ? fmt::format("{:.3f}", *each.ratio) : "-",
             each.range ? fmt::format("{:.3f} to {:.3f}", each.range->low, each.range->high) : "",
             each.verdict, each.regression ? regression : ""});
    }
    std::string notes;
    for (const std::string &each : result.only_old)
        notes += "only in OLD: " + each + '\n';
    for (const std::string &each : result.only_new)
        notes += "only in NEW: " + each + '\n';
    for (const std::string &each : result.warnings)
        notes += "warning: " + each + '\n';
    return out.render() + after_blank_line(notes) +
           fmt::format("\n{} of {} points regressed, at a threshold of {:g}%.\n",
                       std::ranges::count(result.points, true, &compared_point::regression),
                       result.points.size(), 100 * result.threshold);
}

std::string as_text(const std::vector<diagnosis> &all)
{
    table out({{"check", left}, {"status", left}, {"", left}});
    for (const diagnosis &each : all) {
        out.add({each.check, name_of(each.found), each.detail});
        if (!each.fix.empty())
            out.add({"", "", "  to mend: " + each.fix});
    }
    return out.render();
}

} // namespace locklab
