// SPDX-License-Identifier: GPL-2.0-only
#include "commands/trace/spans.hpp"

#include <algorithm>

namespace locklab {
namespace {

class pairer {
public:
    explicit pairer(const std::function<void(const trace_span &)> &take) : take_(take) {}

    void add(const trace_event &event)
    {
        switch (event.kind) {
        case event_kind::contend:
            actors_[event.who].waiting = &event;
            break;
        case event_kind::acquire:
            acquire(event);
            break;
        case event_kind::release:
            release(event);
            break;
        case event_kind::submit:
            requests_[event.sequence] = &event;
            break;
        case event_kind::interrupt:
        case event_kind::complete:
            advance(event);
            break;
        }
    }

private:
    struct actor_state {
        const trace_event *waiting = nullptr;
        const trace_event *masked_since = nullptr;
        std::vector<const trace_event *> held;
    };

    void emit(span_kind kind, const trace_event &from, const trace_event &to,
              std::optional<actor> behind = {}) const
    {
        take_({kind, from.time, to.time, from.cpu, from.who, from.lock, behind, from.sequence});
    }

    // The kernel's own locks mask after the contend event, so it is the acquire that tells.
    void acquire(const trace_event &event)
    {
        actor_state &state = actors_[event.who];
        std::optional<actor> &last_holder = holders_[event.lock];
        const trace_event *waited = exchange(state.waiting, nullptr);
        if (waited != nullptr)
            emit(span_kind::wait, *waited, event,
                 last_holder != event.who ? last_holder : std::nullopt);
        if (event.masked && state.masked_since == nullptr)
            state.masked_since = waited != nullptr ? waited : &event;
        state.held.push_back(&event);
        last_holder = event.who;
    }

    void release(const trace_event &event)
    {
        actor_state &state = actors_[event.who];
        const auto taken = std::ranges::find(state.held, event.lock, &trace_event::lock);
        if (taken == state.held.end())
            return;
        emit(span_kind::hold, **taken, event);
        state.held.erase(taken);
        if (state.masked_since != nullptr && std::ranges::none_of(state.held, &trace_event::masked))
            emit(span_kind::masked, *exchange(state.masked_since, nullptr), event);
    }

    void advance(const trace_event &event)
    {
        const auto earlier = requests_.find(event.sequence);
        if (earlier == requests_.end())
            return;
        const trace_event &from = *exchange(earlier->second, &event);
        emit(from.kind == event_kind::submit ? span_kind::queued : span_kind::completing, from,
             event);
        if (event.kind == event_kind::complete)
            requests_.erase(earlier);
    }

    const std::function<void(const trace_span &)> &take_;
    std::map<actor, actor_state> actors_;
    std::map<std::string, std::optional<actor>> holders_;
    std::map<u64, const trace_event *> requests_; // the latest event of each
};

} // namespace

void for_each_span(const trace_segment &segment,
                   const std::function<void(const trace_span &)> &take)
{
    pairer pairs(take);
    for (const trace_event &event : segment.events)
        pairs.add(event);
}

} // namespace locklab
