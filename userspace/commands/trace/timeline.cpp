// SPDX-License-Identifier: GPL-2.0-only
#include "commands/trace/timeline.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

namespace locklab {
namespace {

// Events are formatted, not built as JSON values: there may be millions.
std::string literal(const nlohmann::json &value)
{
    return value.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

// The format counts microseconds.
std::string stamp(nanoseconds time)
{
    return fmt::format("{}.{:03}", time.count / 1000, time.count % 1000);
}

} // namespace

timeline::timeline(const std::string &path) : file_(path)
{
    file_.write(R"({"displayTimeUnit":"ns","traceEvents":[)"
                R"({"ph":"M","pid":1,"name":"process_name","args":{"name":"locklab"}})");
}

void timeline::add(const trace_segment &segment)
{
    ++segments_;
    for_each_span(segment, [&](const trace_span &span) { add_span(span, segment); });
}

void timeline::add_span(const trace_span &span, const trace_segment &segment)
{
    if (span.kind == span_kind::queued || span.kind == span_kind::completing) {
        const char *name = span.kind == span_kind::queued ? "queued and served" : "completing";
        for (const char phase : {'b', 'e'}) {
            put(fmt::format(
                R"({{"ph":"{}","pid":1,"cat":"request","name":"{}","id":"{}.{}","ts":{},"args":{{"sequence":{}}}}})",
                phase, name, segments_, span.sequence, stamp(phase == 'b' ? span.begin : span.end),
                span.sequence));
        }
        return;
    }

    const bool masked = span.kind == span_kind::masked;
    const char *category = span.kind == span_kind::wait ? "wait" : "hold";
    const std::string who = segment.name_of(span.who);
    const int where = track(masked ? fmt::format("CPU {} interrupts off", span.cpu) : who);
    put(fmt::format(
        R"({{"ph":"X","pid":1,"tid":{},"cat":"{}","name":{},"ts":{},"dur":{},"args":{{"cpu":{}{}}}}})",
        where, masked ? "interrupts_off" : category,
        literal(masked ? who : fmt::format("{} {}", category, span.lock)), stamp(span.begin),
        stamp(span.length()), span.cpu,
        span.behind ? R"(,"behind":)" + literal(segment.name_of(*span.behind)) : ""));
}

int timeline::track(const std::string &name)
{
    const auto [entry, added] = tracks_.try_emplace(name, tracks_.size() + 2);
    if (added)
        put(fmt::format(
            R"({{"ph":"M","pid":1,"tid":{},"name":"thread_name","args":{{"name":{}}}}})",
            entry->second, literal(name)));
    return entry->second;
}

void timeline::put(const std::string &event)
{
    file_.write(",\n");
    file_.write(event);
}

void timeline::finish(const environment &machine, u64 lost)
{
    const nlohmann::json about{{"kernel", machine.kernel},
                               {"cpu", machine.cpu},
                               {"emulated", machine.emulated},
                               {"lost_events", lost}};
    file_.write(fmt::format("],\n\"otherData\":{}}}\n", literal(about)));
    file_.commit();
}

} // namespace locklab
