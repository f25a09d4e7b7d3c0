// SPDX-License-Identifier: GPL-2.0-only
#include "checker/explore/stuck_handlers.hpp"

namespace locklab::model {
namespace {

u8 bit_of(context where)
{
    return static_cast<u8>(1U << static_cast<u8>(where));
}

bool is_spinning(const explored_task &it)
{
    return it.is_held(hold::spinloop) || it.is_held(hold::loop_bound) ||
           (it.it->state == status::awaiting && it.it->waiting.what != waiting_for::work &&
            it.it->waiting.what != waiting_for::turn);
}

// Or no_event.
event_id overwriter_of(const graph &events, const event &read)
{
    event_id id = events.last_at(read);
    while (id != no_event &&
           (events[id].what != event::kind::write || events[id].rank != events.rank_of(read) + 1))
        id = events[id].before_here;
    return id;
}

bool was_open(const graph &events, event_id last, const view &seen, u8 contexts)
{
    for (event_id id = last; id != no_event && !events[id].in(seen); id = events[id].before) {
        if ((events[id].open_to & contexts) != 0)
            return true;
    }
    return false;
}

// Its last reads are those of its wait. Of a loop that keeps writing, nothing can be told.
bool waits_for_open_task(const graph &events, const explored_task &waiter, u8 contexts)
{
    const view &seen = events[waiter.events.back()].porf;
    for (event_id id = waiter.events.back();
         id != no_event && events[id].what != event::kind::write; id = events[id].before) {
        if (events[id].what == event::kind::read &&
            was_open(events, overwriter_of(events, events[id]), seen, contexts))
            return true;
    }
    return waiter.is_held(hold::loop_bound);
}

void add_fact(execution &run, topic about, const fact &it)
{
    if (std::vector<fact> &all = run.subject.known.about(about); std::ranges::count(all, it) == 0) {
        all.push_back(it);
        run.fail_with({failure::cause::restart});
    }
}

} // namespace

void look_for_stuck_handler(replay &stopped, const explored_task &waiter)
{
    execution &run = stopped.run;
    facts &known = run.subject.known;
    if (known.about(topic::sources).empty() || !known.about(topic::stuck_handlers).empty() ||
        !is_spinning(waiter) || waiter.events.empty())
        return;

    if (const context where = waiter.it->on->where; where != context::task)
        add_fact(run, topic::handler_waits, {static_cast<usize>(where)});

    // Those that have been seen to wait, and that this one keeps out.
    u8 contexts = 0;
    for (const fact &each : known.about(topic::handler_waits))
        contexts |= bit_of(static_cast<context>(each[0]));
    contexts &= static_cast<u8>(~stopped.events()[waiter.events.back()].open_to);
    if (contexts != 0 && waits_for_open_task(stopped.events(), waiter, contexts))
        add_fact(run, topic::stuck_handlers, {});
}

} // namespace locklab::model
