// SPDX-License-Identifier: GPL-2.0-only
//
// Moving an execution's threads through a graph. Each stops before every event, and is resumed
// once the graph has that event, and all its causes have been consumed.
#include <fmt/core.h>

#include "platforms/model/execution.hpp"

namespace locklab::model {
namespace {

constexpr const char *not_deterministic =
    "the subject did something else when it was given the same values again; "
    "does it use a random number or a real clock?";

bool same_request(const event &a, const event &b)
{
    return a.what == b.what && a.bits == b.bits &&
           (a.what != event::kind::write || a.value == b.value);
}

} // namespace

void execution::follow(const graph &events, event_id unchanged)
{
    graph_ = &events;
    phase_ = phase::exploring;
    past_.rewind(*this, unchanged);
    pending_.clear();
    for (event_id id = 0; id < events.size(); ++id) {
        if (!is_consumed(events[id].thread, events[id].index + 1U))
            pending_.push_back(id);
    }

    const auto can_be_next = [&](event_id id) {
        const event &it = events[id];
        return is_consumed(it.thread, it.index) && is_consumed(it.gate_thread, it.gate_count) &&
               (it.source == no_event ||
                is_consumed(events[it.source].thread, events[it.source].index + 1U));
    };
    while (!pending_.empty() && !failure_) {
        const auto next = std::ranges::find_if(pending_, can_be_next);
        thread &its = threads[events[*next].thread];
        if (its.state == status::requesting || its.can_pass())
            answer(its, *next);
        else
            failure_ = {failure::cause::limit, "", not_deterministic};
        pending_.erase(next);
    }
}

// Nothing may come between the two halves of a read-modify-write.
thread *execution::next_to_ask()
{
    thread *first = nullptr;
    for (thread &each : threads) {
        if (each.state != status::requesting && !each.can_pass())
            continue;
        if (each.asks->wanted.exclusive)
            return &each;
        const bool held_back =
            each.asks->is_pivot && each.leader != thread::nobody && threads[each.leader].pivot == 0;
        if (first == nullptr && !held_back)
            first = &each;
    }
    return first;
}

const event &execution::located(thread &asking, graph &events)
{
    const request &asked = *asking.asks;
    event &next = located_ = asked.wanted;
    if (asked.is_pivot && asking.leader != thread::nobody) {
        next.gate_thread = asking.leader;
        next.gate_count = threads[asking.leader].pivot;
    }
    if (asking.awaited != nullptr) {
        next.gate_thread = (*asking.awaited)->thread;
        next.gate_count = static_cast<u16>((*asking.awaited)->count);
    }
    if (next.accesses() && !next.exclusive) {
        const atomic_unit *unit = words.unit_at(*asked.word, asked.whole);
        next.location =
            unit != nullptr && unit->now->live ? unit->now->location : graph::new_location;
        next.initial = asked.initial();
    }
    events.locate(next);
    if (next.before_here != no_event)
        next.initial = events[next.before_here].initial;
    return next;
}

void execution::answer(thread &asking, event_id id)
{
    ++work;
    past_.save(*this, asking, id);
    asking.events.push_back(id);
    resume(asking);
}

// Such a thread stays where it is in all that follows from this graph, and not because of a
// hang: the graph in which it reads a newer value is explored too.
bool execution::is_dead_end(const thread &stopped) const
{
    if (stopped.state == status::requesting || stopped.state == status::gated ||
        stopped.state == status::finished || stopped.events.empty())
        return false;
    const event_id last =
        stopped.state == status::outdated ? stopped.confirming.load : stopped.events.back();
    return events()[last].what == event::kind::read && events().is_stale_for_good(last);
}

const event &execution::take_part(request &next)
{
    thread &me = self();
    if (me.position == most_events_of_a_thread)
        meet_limit(fmt::format("thread {} took more than {} atomic steps", me.id + 1,
                               most_events_of_a_thread));
    next.wanted.thread = me.id;
    me.asks = &next;
    stop(me.awaited != nullptr ? status::gated : status::requesting);

    const event_id id = me.events.back();
    const event &it = events()[id];
    if (!same_request(it, next.wanted))
        give_up(not_deterministic);
    if (kernel != nullptr && static_cast<u32>(id) + most_threads >= most_kernel_events)
        meet_limit(
            fmt::format("it took more than {} atomic steps", most_kernel_events - most_threads));
    ++me.position;
    me.pivot = next.is_pivot ? static_cast<u16>(me.position) : me.pivot;
    me.learn(it.value);
    me.seen = lengthened(it.seen);
    if (kernel != nullptr)
        kernel->after(me, it);
    if (!it.accesses())
        return it;

    if (!it.exclusive) {
        next.unit = words.unit_at(*next.word, next.whole);
        if (next.unit == nullptr)
            start_again();
        if (!next.unit->now->live)
            next.unit->now.change(changes) = {
                .value = peek(next.whole), .location = it.location, .live = true};
        if (next.unit->now->location != it.location)
            give_up(not_deterministic);
    }
    return it;
}

void execution::write_deferred()
{
    thread &me = self();
    if (me.deferred.read == no_event)
        return;
    const deferred_write late = exchange(me.deferred, deferred_write{});
    request next{events()[late.read].second_half(events()[late.read].value, late.order)};
    const event &write = take_part(next);

    const atomic_unit::state &was = *late.unit->now;
    if (was.live && was.location == write.location && events().supersedes(write, was.latest))
        late.unit->now.change(changes).latest = me.events.back();
}

} // namespace locklab::model
