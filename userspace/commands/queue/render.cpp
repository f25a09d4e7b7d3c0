// SPDX-License-Identifier: GPL-2.0-only
#include "commands/queue/render.hpp"

#include <algorithm>
#include <utility>

#include "results/figures.hpp"
#include "results/json.hpp"
#include "sweep/bench.hpp"

namespace locklab {
namespace {

json queue_run_json(const queue_run &run)
{
    json stages;
    for (std::size_t i = 0; i < stage_names.size(); ++i)
        stages[stage_names[i]] = times_json(run.stages[i]);
    return {{"submitted", run.tally.submitted},
            {"completed", run.tally.completed},
            {"lost", run.tally.lost},
            {"duplicated", run.tally.duplicated},
            {"out_of_order", run.tally.out_of_order},
            {"duration_ns", run.elapsed.count()},
            {"requests_per_second", rate_of(run)},
            {"interrupts", run.interrupts},
            {"round_trip_ns", optional_json(run.round_trip_ns)},
            {"latency_ns", times_json(run.latency)},
            {"stages_ns", std::move(stages)},
            {"violations", violations_of(run)}};
}

// The median repeat, but with what went wrong in any.
queue_run shown_run(const queue_result &result)
{
    queue_run shown = result.median();
    for (const auto fault :
         {&request_tally::lost, &request_tally::duplicated, &request_tally::out_of_order})
        shown.tally.*fault = result.total([&](const queue_run &each) { return each.tally.*fault; });
    return shown;
}

// The queue takes and releases its lock, and has no section to hand over.
bool forgoes_combining(const queue_point &point)
{
    return point.lock == "combining";
}

json queue_json(const queue_result &result, const std::string &via)
{
    json entry{{"lock", result.point.lock},       {"depth", result.point.depth},
               {"threads", result.point.threads}, {"service_ns", result.point.service.count()},
               {"rate", result.point.rate},       {"via", via}};
    if (forgoes_combining(result.point))
        entry["combines"] = false;
    entry.update(queue_run_json(shown_run(result)));
    add_repeats(entry, result, "requests_per_second_interval", queue_run_json);
    return entry;
}

} // namespace

std::string as_text(const std::vector<queue_result> &results)
{
    table out({{"lock", left},
               {"depth"},
               {"threads"},
               {"service"},
               {"rate"},
               spare("completed", 7),
               spare("lost", 6),
               spare("duplicated", 6),
               spare("reordered", 6),
               {"requests/s"},
               spare("+/-", 4),
               {"latency", left},
               {"p50"},
               {"p99"},
               spare("p99.9", 3),
               spare("max", 2),
               {"violations"}});
    std::string warnings = note_on_margins(results, "a higher --repeat");
    std::string findings;
    for (const queue_result &result : results) {
        const queue_point &point = result.point;
        const queue_run run = shown_run(result);
        row cells{point.lock, fmt::to_string(point.depth), fmt::to_string(point.threads),
                  format_duration(point.service),
                  point.rate != 0 ? fmt::to_string(point.rate) : ""};
        for (const std::uint64_t count :
             {run.tally.completed, run.tally.lost, run.tally.duplicated, run.tally.out_of_order})
            cells.push_back(fmt::to_string(count));
        cells.push_back(short_number(rate_of(run)));
        cells.push_back(margin(rate_of(run), result.rate_interval()));

        const auto add_times = [&, lead = cells.size()](std::string name,
                                                        const locklab_percentiles &times) {
            std::ranges::replace(name, '_', ' ');
            cells.resize(lead);
            cells.push_back(std::move(name));
            append_times(cells, times);
            // In place of the three counts, which a narrow screen leaves out.
            if (results_screen().columns != 0 && !cells[0].empty())
                cells.push_back(faults_cell(result.violations()));
            out.add(std::exchange(cells, {}));
        };
        add_times("total", run.latency);
        for (std::size_t i = 0; i < stage_names.size(); ++i)
            add_times(stage_names[i], run.stages[i]);

        const std::string who =
            fmt::format("{}, depth {}, {} threads", point.lock, point.depth, point.threads);
        for (const std::string &each : result.warnings())
            warnings += warning_line(who, each);
        if (forgoes_combining(point))
            warnings += warning_line(who, does_not_combine);
        for (const locklab_finding &found : result.findings())
            findings += describe(who, found);
    }
    return out.render() + after_blank_line(warnings) + after_blank_line(findings);
}

std::string as_json(const environment &machine, const std::string &via,
                    const std::vector<queue_result> &results)
{
    return envelope("queue", machine,
                    array_of(results, [&](const auto &each) { return queue_json(each, via); }));
}

} // namespace locklab
