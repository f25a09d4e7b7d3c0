// SPDX-License-Identifier: GPL-2.0-only
#include "report/queue.hpp"

#include <algorithm>
#include <utility>

#include "percentiles.hpp"
#include "report/json.hpp"
#include "report/text.hpp"

namespace locklab {
namespace {

json queue_json(const queue_result &result, const std::string &via)
{
    json stages;
    for (std::size_t i = 0; i < stage_names.size(); ++i)
        stages[stage_names[i]] = times_json(percentiles_of(result.times.stages[i]));
    return {{"lock", result.point.lock},
            {"depth", result.point.depth},
            {"threads", result.point.threads},
            {"service_ns", result.point.service.count()},
            {"rate", result.point.rate},
            {"via", via},
            {"submitted", result.tally.submitted},
            {"completed", result.tally.completed},
            {"lost", result.tally.lost},
            {"duplicated", result.tally.duplicated},
            {"out_of_order", result.tally.out_of_order},
            {"duration_ns", result.elapsed.count()},
            {"requests_per_second", per_second(result.tally.completed, result.elapsed)},
            {"interrupts", result.interrupts},
            {"latency_ns", times_json(percentiles_of(result.times.latency))},
            {"stages_ns", std::move(stages)},
            {"violations", result.violations()},
            {"warnings", result.warnings()},
            {"findings", findings_json(result.verdict.findings)}};
}

} // namespace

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
    std::string warnings;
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

        const std::string who =
            fmt::format("{}, depth {}, {} threads", point.lock, point.depth, point.threads);
        for (const std::string &each : result.warnings())
            warnings += fmt::format("{}: {}\n", who, each);
        for (const locklab_finding &found : result.verdict.findings)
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
