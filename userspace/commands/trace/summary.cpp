// SPDX-License-Identifier: GPL-2.0-only
#include "commands/trace/summary.hpp"

#include <algorithm>

namespace locklab {
namespace {

u64 &counter_of(trace_summary &summary, const trace_event &event)
{
    switch (event.kind) {
    case event_kind::contend:
        return summary.locks[event.lock].contends;
    case event_kind::acquire:
        return summary.locks[event.lock].acquires;
    case event_kind::release:
        return summary.locks[event.lock].releases;
    case event_kind::submit:
        return summary.submits;
    case event_kind::interrupt:
        return summary.interrupts;
    case event_kind::complete:
        break;
    }
    return summary.completions;
}

void add_wait(lock_summary &lock, const trace_span &wait, const trace_segment &segment)
{
    lock.waits.record(wait.length());
    if (!wait.behind)
        return;
    const std::pair names{segment.name_of(wait.who), segment.name_of(*wait.behind)};
    waited_behind &pair =
        lock.pairs.try_emplace(names, waited_behind{names.first, names.second}).first->second;
    ++pair.count;
    pair.total = pair.total + wait.length();
}

void add_masked(std::vector<masked_span> &longest, const trace_span &span,
                const trace_segment &segment)
{
    const auto shorter = std::ranges::find_if(
        longest, [&](const masked_span &each) { return each.length < span.length(); });
    if (shorter == longest.end() && longest.size() == trace_summary::masked_kept)
        return;
    longest.insert(shorter,
                   {span.length(), span.begin, span.cpu, segment.name_of(span.who), span.lock});
    longest.resize(std::min(longest.size(), trace_summary::masked_kept));
}

} // namespace

std::vector<waited_behind> lock_summary::behind() const
{
    std::vector<waited_behind> ranked;
    for (const auto &entry : pairs)
        ranked.push_back(entry.second);
    std::ranges::stable_sort(ranked, std::greater{},
                             [](const waited_behind &each) { return each.total.count; });
    return ranked;
}

void trace_summary::add(const trace_segment &segment)
{
    events += segment.events.size();
    lost += segment.lost;
    for (const trace_event &event : segment.events)
        ++counter_of(*this, event);

    for_each_span(segment, [&](const trace_span &span) {
        if (span.kind == span_kind::wait)
            add_wait(locks[span.lock], span, segment);
        else if (span.kind == span_kind::hold)
            locks[span.lock].holds.record(span.length());
        else if (span.kind == span_kind::masked)
            add_masked(longest_masked, span, segment);
    });
}

} // namespace locklab
