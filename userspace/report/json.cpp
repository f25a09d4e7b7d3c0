// SPDX-License-Identifier: GPL-2.0-only
#include "report/json.hpp"

#include <nlohmann/json.hpp>

#include "percentiles.hpp"
#include "report/check.hpp"
#include "report/names.hpp"

namespace locklab {
namespace {

using json = nlohmann::ordered_json;

constexpr int format_version = 1;

template <class Items, class Convert>
json array_of(const Items &items, Convert convert)
{
    json array = json::array();
    for (const auto &each : items)
        array.push_back(convert(each));
    return array;
}

std::string envelope(const char *command, const environment &machine, json results,
                     const json &extra = json::object())
{
    json document{{"format", format_version},
                  {"command", command},
                  {"environment",
                   {{"platform", machine.platform},
                    {"kernel", machine.kernel},
                    {"cpu", machine.cpu},
                    {"cpus", machine.cpus},
                    {"emulated", machine.emulated},
                    {"topology",
                     {{"packages", machine.topology.packages},
                      {"cores", machine.topology.cores},
                      {"nodes", machine.topology.nodes}}},
                    {"governor", machine.governor},
                    {"preemption", machine.preemption},
                    {"compiler", machine.compiler},
                    {"build", machine.build},
                    {"command_line", machine.command_line},
                    {"locklab", LOCKLAB_RELEASE}}},
                  {"results", std::move(results)}};
    document.update(extra);
    return document.dump(2, ' ', false, json::error_handler_t::replace) + '\n';
}

json times_json(const locklab_percentiles &times)
{
    return {{"p50", times.p50},   {"p90", times.p90}, {"p99", times.p99},
            {"p999", times.p999}, {"max", times.max}, {"samples", times.samples}};
}

json findings_json(std::span<const locklab_finding> findings)
{
    json array = json::array();
    for (const locklab_finding &each : findings) {
        if (each.count != 0)
            array.push_back({{"kind", each.kind}, {"count", each.count}, {"first", each.first}});
    }
    return array;
}

// A parameter's value keeps its type.
json value_json(const std::string &value)
{
    const auto number = whole_number(value);
    return number ? json(*number) : json(value);
}

json parameter_json(const parameter_info &parameter)
{
    json entry{{"name", parameter.name},
               {"default", value_json(parameter.fallback)},
               {"summary", parameter.summary}};
    entry.update(parameter.choices.empty() ? json{{"min", parameter.least}, {"max", parameter.most}}
                                           : json{{"choices", parameter.choices}});
    return entry;
}

json subject_json(const subject_info &subject)
{
    return {{"subject", subject.name},
            {"kind", subject.kind},
            {"platforms", names_in(subject.platforms, platform_names())},
            {"broken", subject.broken},
            {"peer", subject.peer},
            {"contexts", names_in(subject.contexts, context_names())},
            {"summary", subject.summary},
            {"parameters", array_of(subject.parameters, parameter_json)}};
}

json overtakes_json(const locklab_overtakes &counted)
{
    if (counted.samples == 0)
        return nullptr;
    return {
        {"share", static_cast<double>(counted.overtaken) / static_cast<double>(counted.samples)},
        {"p99", counted.p99},
        {"max", counted.max},
        {"samples", counted.samples}};
}

json interval_json(const std::optional<interval> &range)
{
    return range ? json{{"low", range->low}, {"high", range->high}, {"confidence", confidence}}
                 : json();
}

json run_json(const run_report &run)
{
    json contexts = json::object();
    for (std::size_t where = 0; where < LOCKLAB_CONTEXTS; ++where) {
        const locklab_context_result &part = run.totals.contexts[where];
        if (where == LOCKLAB_TASK || part.operations != 0)
            contexts[context_names()[where]] = {
                {"operations", part.operations},
                {"wait_ns", times_json(part.wait)},
                {"threaded",
                 where == LOCKLAB_TASK || (part.flags & LOCKLAB_CONTEXT_THREADED) != 0}};
    }
    json metrics = json::object();
    for (const locklab_metric &each : run.totals.metrics) {
        if (each.name[0] != '\0')
            metrics[each.name] = each.value;
    }
    const auto thread_json = [](const locklab_thread_result &thread) {
        return json{{"cpu", thread.cpu},
                    {"operations", thread.operations},
                    {"cpu_ns", thread.cpu_ns},
                    {"context_switches", thread.context_switches}};
    };
    return {{"duration_ns", run.totals.duration_ns},
            {"operations", run.totals.operations},
            {"ops_per_second", ops_per_second(run)},
            {"fairness", fairness(run)},
            {"overlap", overlap(run)},
            {"achieved_hold_ns", run.totals.hold_ns},
            {"achieved_think_ns", run.totals.think_ns},
            {"overtaken", overtakes_json(run.totals.overtakes)},
            {"total_lock_acquires_per_second", ops_per_second(run)},
            {"wall_elapsed_ns_per_lock_acquire",
             run.totals.operations != 0 ? 1e9 / ops_per_second(run) : 0},
            {"lock_acquires_stddev_over_mean", deviation_over_mean(run)},
            {"cpu_ns_per_operation", per_operation(run, &locklab_thread_result::cpu_ns)},
            {"context_switches_per_operation",
             per_operation(run, &locklab_thread_result::context_switches)},
            {"metrics", std::move(metrics)},
            {"violations", run.totals.verdict.violations},
            {"wait_ns", times_json(run.totals.wait)},
            {"contexts", std::move(contexts)},
            {"per_thread", array_of(run.threads, thread_json)}};
}

json bench_json(const bench_result &result, const std::string &via)
{
    const bench_point &point = result.point;
    json entry{{"subject", point.subject},
               {"threads", point.threads},
               {"hold_ns", point.hold.count()},
               {"think_ns", point.think.count()},
               {"via", via},
               {"irq", names_in(result.irq, context_names())},
               {"settings", json::object()}};
    for (const setting &each : point.settings)
        entry["settings"][each.name] = value_json(each.value);
    entry.update(run_json(result.median()));
    entry["violations"] = result.violations();
    entry["ops_per_second_interval"] = interval_json(result.throughput_interval());
    entry["warnings"] = result.warnings();
    entry["findings"] = findings_json(result.findings());
    entry["repeats"] = array_of(result.repeats, run_json);
    return entry;
}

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
            {"findings", findings_json(result.verdict.findings)}};
}

json lock_json(const std::pair<const std::string, lock_summary> &entry)
{
    const auto pair_json = [](const waited_behind &pair) {
        return json{{"waiter", pair.waiter},
                    {"holder", pair.holder},
                    {"count", pair.count},
                    {"total_ns", pair.total.count}};
    };
    const lock_summary &lock = entry.second;
    return {{"lock", entry.first},
            {"acquires", lock.acquires},
            {"releases", lock.releases},
            {"contends", lock.contends},
            {"wait_ns", times_json(percentiles_of(lock.waits))},
            {"hold_ns", times_json(percentiles_of(lock.holds))},
            {"behind", array_of(lock.behind(), pair_json)}};
}

json hazard_json(const hazard &what)
{
    return {{"hazard", what.name},
            {"summary", what.summary},
            {"platforms", names_in(what.platforms, platform_names())},
            {"files", json::array({what.fault_file, what.cure_file})}};
}

json explanation_json(const explanation &told)
{
    json entry = hazard_json(*told.what);
    entry.update({{"platform", told.platform},
                  {"observed", told.seen.observed},
                  {"cured", told.seen.cured},
                  {"fault", told.seen.fault},
                  {"cure", told.seen.cure},
                  {"widened", told.seen.widened}});
    return entry;
}

json masked_json(const masked_span &span)
{
    return {{"duration_ns", span.length.count},
            {"begin_ns", span.begin.count},
            {"cpu", span.cpu},
            {"in", span.who},
            {"lock", span.lock}};
}

json trace_json(const std::vector<trace_line> &trace)
{
    json steps = json::array();
    for (const trace_line &line : trace) {
        json entry{{"step", steps.size() + 1},
                   {"thread", line.thread},
                   {"context", line.in_handler ? "hardirq" : "task"},
                   {"file", line.file},
                   {"line", line.line},
                   {"operation", line.operation},
                   {"order", line.order},
                   {"location", line.location},
                   {"value", line.found.empty() ? line.written : line.found},
                   {"written", line.written},
                   {"at_fault", line.at_fault}};
        if (line.reads_from)
            entry.update({{"reads_from", *line.reads_from}, {"stale", line.stale}});
        steps.push_back(std::move(entry));
    }
    return steps;
}

json failure_json(const exploration &found)
{
    return {{"kind", found.kind}, {"reason", found.story}, {"trace", trace_json(found.trace)}};
}

json client_json(const exploration &found)
{
    return {{"client", found.client},
            {"threads", found.threads},
            {"verdict", name_of(found.outcome)},
            {"executions", found.executions},
            {"cut_short", found.cut_short}};
}

json weakening_json(const weakening &tried)
{
    const verdict outcome = tried.decisive.outcome;
    json entry{{"file", tried.file},
               {"line", tried.line},
               {"operation", tried.operation},
               {"order", tried.order},
               {"weaker", tried.weaker},
               {"needed", outcome == verdict::incomplete ? json() : json(outcome != verdict::ok)},
               {"verdict", name_of(outcome)},
               {"client", tried.decisive.client}};
    entry.update(failure_json(tried.decisive));
    return entry;
}

json check_json(const check_result &result)
{
    json entry{{"subject", result.subject},
               {"file", result.file},
               {"verdict", name_of(result.outcome())},
               {"executions", result.executions()},
               {"threads", std::ranges::max(result.clients, {}, &exploration::threads).threads},
               {"duration_ns", result.duration_ns},
               {"clients", array_of(result.clients, client_json)},
               {"weakenings", array_of(result.weakenings, weakening_json)}};
    entry.update(failure_json(result.decisive()));
    return entry;
}

json tortured_json(const std::pair<const std::string, torture_tally> &entry)
{
    return {{"subject", entry.first},
            {"rounds", entry.second.rounds},
            {"operations", entry.second.operations},
            {"violations", entry.second.violations}};
}

json compared_json(const compared_point &it)
{
    return {{"subject", it.subject},
            {"point", it.point},
            {"old", it.old_rate},
            {"new", it.new_rate},
            {"ratio", it.ratio ? json(*it.ratio) : json()},
            {"interval", interval_json(it.range)},
            {"verdict", it.verdict},
            {"new_violations", it.new_violations},
            {"regression", it.regression}};
}

json diagnosis_json(const diagnosis &it)
{
    return {
        {"check", it.check}, {"status", name_of(it.found)}, {"detail", it.detail}, {"fix", it.fix}};
}

} // namespace

std::string as_json(const environment &machine, const catalog &subjects)
{
    return envelope("list", machine, array_of(subjects, subject_json));
}

std::string as_json(const environment &machine, const std::string &via,
                    const std::vector<bench_result> &results)
{
    return envelope("bench", machine,
                    array_of(results, [&](const auto &each) { return bench_json(each, via); }));
}

std::string as_json(const environment &machine, const std::string &via,
                    const std::vector<queue_result> &results)
{
    return envelope("queue", machine,
                    array_of(results, [&](const auto &each) { return queue_json(each, via); }));
}

std::string as_json(const environment &machine, const trace_summary &trace,
                    const std::string &traced)
{
    return envelope("trace", machine, array_of(trace.locks, lock_json),
                    {{"events", trace.events},
                     {"lost_events", trace.lost},
                     {"interrupts_off", array_of(trace.longest_masked, masked_json)},
                     {"requests",
                      {{"submitted", trace.submits},
                       {"interrupted", trace.interrupts},
                       {"completed", trace.completions}}},
                     {"traced", json::parse(traced)}});
}

std::string as_json(const environment &machine, const std::vector<hazard> &hazards)
{
    return envelope("explain", machine, array_of(hazards, hazard_json));
}

std::string as_json(const environment &machine, const std::vector<explanation> &all)
{
    return envelope("explain", machine, array_of(all, explanation_json));
}

std::string as_json(const environment &machine, const std::vector<check_result> &results)
{
    return envelope("check", machine, array_of(results, check_json),
                    {{"memory_model", "RC11"}, {"bounds", checker_bounds()}});
}

std::string as_json(const environment &machine, const torture_result &result,
                    const std::string &again)
{
    json failure;
    if (result.failure)
        failure = {{"round", result.failure->round},
                   {"command", result.failure->command},
                   {"findings", findings_json(result.failure->verdict.findings)}};
    return envelope("torture", machine, array_of(result.subjects, tortured_json),
                    {{"seed", result.seed},
                     {"rounds", result.rounds},
                     {"stopped_early", result.stopped_early},
                     {"hotplugs", result.hotplugs},
                     {"repeat", again},
                     {"failure", std::move(failure)}});
}

std::string as_json(const environment &machine, const comparison &result)
{
    return envelope("compare", machine, array_of(result.points, compared_json),
                    {{"threshold", result.threshold},
                     {"only_old", result.only_old},
                     {"only_new", result.only_new},
                     {"warnings", result.warnings}});
}

std::string as_json(const environment &machine, const std::vector<diagnosis> &all)
{
    return envelope("doctor", machine, array_of(all, diagnosis_json));
}

} // namespace locklab
