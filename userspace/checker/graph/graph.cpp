// SPDX-License-Identifier: GPL-2.0-only
#include "checker/graph/graph.hpp"

#include "harness/random.hpp"

namespace locklab::model {

using kind = event::kind;

int graph::rank_of(const event &access) const
{
    if (access.what == kind::write)
        return access.rank;
    return access.reads_from != no_event ? (*this)[access.reads_from].rank : 0;
}

bool graph::is_latest(const event &access) const
{
    const int rank = rank_of(access);
    for (event_id id = last_at(access); id != no_event; id = (*this)[id].before_here) {
        if ((*this)[id].rank > rank)
            return false;
    }
    return true;
}

void graph::locate(event &request)
{
    if (request.accesses() && request.location == new_location) {
        const auto unused = std::ranges::find(last_at_, no_event);
        request.location = static_cast<u16>(unused - last_at_.begin());
        if (unused == last_at_.end())
            last_at_.push_back(no_event);
    }
    link(request);
    start_views(request);
}

void graph::link(event &next) const
{
    next.before = last_of_[next.thread];
    next.before_here = next.accesses() ? last_at(next) : no_event;
}

void graph::start_views(event &next) const
{
    const bool first = next.before == no_event;
    next.hb = first ? view{} : (*this)[next.before].hb;
    next.porf = first ? view{} : (*this)[next.before].porf;
    next.index = next.hb.count(next.thread);
    next.hb.set(next.thread, static_cast<u16>(next.index + 1));
    next.porf.set(next.thread, static_cast<u16>(next.index + 1));
    if (next.after_count == 0)
        return;
    event_id awaited = last_of_[next.after_thread];
    while ((*this)[awaited].index >= next.after_count)
        awaited = (*this)[awaited].before;
    next.porf.join((*this)[awaited].porf);
    if (next.as == barrier::sync_point)
        next.hb.join((*this)[awaited].hb);
}

// Whether it must come straight after the source of its read.
bool graph::is_tied(const event &write) const
{
    return write.exclusive && (fixed_ == 0 || !(*this)[write.before].speculative);
}

// What an ordinary access has read, or what was read of one, says nothing to other threads.
bool graph::is_binding(const event &known, const event &access) const
{
    return (known.bits & access.bits) != 0 &&
           (known.what == kind::write || known.thread == access.thread ||
            !(known.plain || (known.reads_from != no_event && (*this)[known.reads_from].plain)));
}

// Coherence: nothing may go behind a write that it knows of, or knows to have been read.
int graph::oldest_visible(const event &access) const
{
    if (access.before == no_event)
        return 0;
    const view &known = (*this)[access.before].hb;
    int rank = 0;
    for (event_id id = last_at(access); id != no_event; id = (*this)[id].before_here) {
        if ((*this)[id].in(known) && is_binding((*this)[id], access))
            rank = std::max(rank, rank_of((*this)[id]));
    }
    return rank;
}

// An update cannot come between a write and another update of it which is among its own causes.
bool graph::is_too_late(const event &read, event_id source, event_id successor) const
{
    const u64 value = source != no_event ? (*this)[source].value : read.initial;
    return read.updates && (!read.compares || (value & read.bits) == read.expected) &&
           is_tied((*this)[successor]) && (*this)[successor].in(read.porf);
}

void graph::options(const event &next, std::vector<int> &into) const
{
    into.clear();
    if (!next.accesses()) {
        if (next.what == kind::choice)
            into.push_back(1);
        into.push_back(0);
        return;
    }

    // The writes by rank, from the oldest that is visible.
    const bool tied = is_tied(next);
    const int oldest = tied ? rank_of((*this)[next.before]) : oldest_visible(next);
    into.push_back(no_event);
    for (event_id id = last_at(next); id != no_event; id = (*this)[id].before_here) {
        if (const event &other = (*this)[id]; other.what == kind::write && other.rank >= oldest) {
            const auto place = static_cast<usize>(other.rank - oldest);
            into.resize(std::max(into.size(), place + 1));
            into[place] = id;
        }
    }
    if (next.what == kind::read) {
        // A retry is for a newer write than its last try has read.
        const bool retries =
            next.before != no_event && (*this)[next.before].is_void && into.size() > 1;
        usize kept = 0;
        for (usize place = retries ? 1 : 0; place < into.size(); ++place) {
            if (place + 1 == into.size() || !is_too_late(next, into[place], into[place + 1]))
                into[kept++] = into[place];
        }
        into.resize(kept);
        return;
    }

    // A write goes behind one of those, unless a read-modify-write is already there.
    usize kept = 0;
    for (usize place = 0; place < (tied ? 1 : into.size()); ++place) {
        if (place + 1 == into.size() || !is_tied((*this)[into[place + 1]]))
            into[kept++] = oldest + static_cast<int>(place) + 1;
    }
    into.resize(kept);
}

void graph::read_from(event &read, event_id source) const
{
    read.reads_from = source;
    read.value = read.initial;
    if (source == no_event)
        return;
    const event &write = (*this)[source];
    read.value = write.value;
    read.porf.join(write.porf);
    if (acquires(read.actual_order()) || rule_ == synchronisation::always)
        read.hb.join(acquired_by(read));
}

// At a mixed location each bit has a release sequence of its own.
view graph::acquired_by(const event &read) const
{
    if (read.plain || (rule_ == synchronisation::between_threads && !read.mixed &&
                       (*this)[read.reads_from].thread == read.thread))
        return {};
    if (!read.mixed)
        return (*this)[read.reads_from].released;
    view acquired;
    for_each_source(read, /*through_updates=*/true,
                    [&](event_id id) { acquired.join((*this)[id].released); });
    return acquired;
}

// What a fence acquires through an earlier read. A light fence and a heavy one synchronise as any
// two fences do, but a light one does so with nothing else.
view graph::acquired_by(const event &fence, const event &read) const
{
    view acquired = fence.as != barrier::light ? acquired_by(read) : view{};
    if (fence.as != barrier::light && fence.as != barrier::heavy)
        return acquired;
    const barrier partner = fence.as == barrier::light ? barrier::heavy : barrier::light;
    for_each_source(read, /*through_updates=*/true, [&](event_id id) {
        while (id != no_event && !((*this)[id].as == partner && releases((*this)[id].order)))
            id = (*this)[id].before;
        if (id != no_event)
            acquired.join((*this)[id].hb);
    });
    return acquired;
}

// A release sequence starts at a release, or behind a release fence, and goes on through
// the same thread's later writes to the location and through anyone's read-modify-writes.
view graph::released_by(const event &write) const
{
    if (write.plain || rule_ == synchronisation::always)
        return write.plain ? view{} : write.hb;
    const event *head = &write;
    const auto starts_sequence = [&] {
        const bool here = head->what == kind::write && head->location == write.location &&
                          (head->bits & write.bits) != 0 &&
                          (rule_ == synchronisation::with_own_stores || head == &write);
        const bool is_fence = head->what == kind::fence && head->as != barrier::light;
        return (here || is_fence) && releases(head->order);
    };
    while (head != nullptr && !starts_sequence())
        head = head->before != no_event ? &(*this)[head->before] : nullptr;

    view released = head != nullptr ? head->hb : view{};
    if (write.exclusive && !write.mixed && (*this)[write.before].reads_from != no_event)
        released.join((*this)[(*this)[write.before].reads_from].released);
    return released;
}

void graph::add(event next, int option)
{
    switch (next.what) {
    case kind::read:
        read_from(next, option);
        break;
    case kind::write:
        for (event_id id = last_at(next); id != no_event; id = at(id).before_here)
            at(id).rank += at(id).rank >= option ? 1 : 0;
        next.rank = option;
        next.released = released_by(next);
        break;
    case kind::fence:
        for (event_id id = next.before; acquires(next.order) && id != no_event;
             id = at(id).before) {
            if (at(id).reads_from != no_event)
                next.hb.join(acquired_by(next, at(id)));
        }
        break;
    case kind::choice:
        next.value = static_cast<u64>(option);
        break;
    }
    append(next);
}

void graph::append(const event &next)
{
    last_of_[next.thread] = size();
    if (next.accesses())
        last_at_[next.location] = size();
    events_.push_back(next);
}

void graph::truncate(event_id size)
{
    for (; this->size() > size; events_.pop_back()) {
        const event &last = events_.back();
        last_of_[last.thread] = last.before;
        if (last.accesses())
            last_at_[last.location] = last.before_here;
        for (event_id id = last.before_here; last.what == kind::write && id != no_event;
             id = at(id).before_here)
            at(id).rank -= at(id).rank > last.rank ? 1 : 0;
    }
}

// TruSt's test of a maximal addition: among what came before it or is to be kept, the event
// has the latest source or rank. Nor has it, if a write, been the subject of a revisit.
bool graph::was_added_maximally(event_id id, const view &kept) const
{
    const event &it = (*this)[id];
    if (!it.accesses())
        return it.value == 0;
    if (it.reads_from > id && !(*this)[it.reads_from].in(kept))
        return false;

    const int rank = rank_of(it);
    for (event_id other = last_at(it); other != no_event; other = (*this)[other].before_here) {
        const event &rival = (*this)[other];
        if ((other < id || (rival.in(kept) && !it.is_void)) &&
            (rival.rank > rank || rival.reads_from == id))
            return false;
    }
    return true;
}

void graph::revisitable(const event &write, std::vector<event_id> &into) const
{
    const auto is_candidate = [&](const event &each) {
        return each.what == kind::read && each.location == write.location && !each.is_void &&
               !each.in(write.porf);
    };
    event_id earliest = size();
    for (event_id id = last_at(write); id >= static_cast<event_id>(fixed_);
         id = (*this)[id].before_here)
        earliest = is_candidate((*this)[id]) ? id : earliest;

    into.clear();
    for (event_id id = size() - 1; id >= earliest; --id) {
        if (!(*this)[id].in(write.porf) && !was_added_maximally(id, write.porf))
            return;
        if (is_candidate((*this)[id]))
            into.push_back(id);
    }
}

graph graph::restricted(event_id last, const view &kept) const
{
    const auto stays = [&](event_id id) { return id <= last || (*this)[id].in(kept); };
    graph rest(rule_);
    rest.fixed_ = fixed_;
    rest.events_.reserve(events_.capacity());
    rest.last_at_.assign(last_at_.size(), no_event);

    std::vector<event_id> renamed(events_.size(), no_event);
    for (event_id id = 0; id < size(); ++id) {
        if (!stays(id))
            continue;
        event copy = (*this)[id];
        rest.link(copy);
        for (event_id other = copy.what == kind::write ? last_at(copy) : no_event; other > last;
             other = (*this)[other].before_here) {
            const int rank = (*this)[other].rank;
            copy.rank -= !stays(other) && rank != 0 && rank < (*this)[id].rank ? 1 : 0;
        }
        renamed[static_cast<usize>(id)] = rest.size();
        rest.append(copy);
    }
    for (event &each : rest.events_) {
        if (each.reads_from != no_event)
            each.reads_from = renamed[static_cast<usize>(each.reads_from)];
    }
    return rest;
}

std::vector<graph> graph::revisit(event_id read, const event &write) const
{
    const graph rest = restricted(read, write.porf);
    event moved = write;
    rest.link(moved);
    const int oldest = rest.oldest_visible(rest[read]);

    std::vector<int> ranks;
    rest.options(moved, ranks);
    std::vector<graph> all;
    for (const int rank : ranks) {
        if (rank <= oldest)
            continue;
        graph &one = all.emplace_back(rest);
        one.add(moved, rank);
        one.start_views(one.at(read));
        one.read_from(one.at(read), one.size() - 1);
    }
    return all;
}

bool graph::is_stale_for_good(event_id read) const
{
    const int rank = rank_of((*this)[read]);
    for (event_id id = (*this)[read].before_here; id != no_event; id = (*this)[id].before_here) {
        if ((*this)[id].rank > rank)
            return true;
    }
    return false;
}

graph graph::speculating(event_id read, u64 value, bool probes) const
{
    event cut = (*this)[read];
    start_views(cut);
    view kept = cut.porf;
    for (const event &each : fixed_events()) {
        if (each.speculative && !cut.in(each.porf))
            kept.join(each.porf);
    }

    graph rest = restricted(no_event, kept);
    event &it = rest.at(rest.last_of_[cut.thread]);
    it.speculative = true;
    it.probes = probes;
    it.reads_from = no_event;
    it.value = value;
    it.hb = cut.hb;
    it.porf = cut.porf;
    rest.fixed_ = rest.events_.size();
    return rest;
}

std::vector<graph> graph::fulfilments() const
{
    std::vector<graph> all;
    bool is_first = true;
    for (const event &read : fixed_events()) {
        if (read.probes)
            return {};
        if (!read.speculative)
            continue;
        std::vector<graph> more;
        for (event_id id = last_at(read); id != no_event; id = (*this)[id].before_here) {
            const event &write = (*this)[id];
            if (write.what != kind::write || write.value != read.value ||
                write.thread == read.thread || !read.in(write.porf))
                continue;
            for (const graph &each : is_first ? std::span(this, 1) : std::span<const graph>(all))
                more.emplace_back(each).events_[usize(&read - events_.data())].reads_from = id;
        }
        all = std::move(more);
        is_first = false;
    }
    return all;
}

u64 graph::digest() const
{
    const auto name_of = [](const event &it) { return u64{it.thread} << 16 | (it.index + 1U); };
    u64 sum = 0;
    for (const event &each : events_) {
        const u64 place = each.reads_from != no_event ? name_of((*this)[each.reads_from])
                          : each.speculative          ? ~u64{each.probes}
                                                      : static_cast<u64>(each.rank);
        sum += mix(mix(mix(name_of(each)) + place) + each.value);
    }
    return sum;
}

} // namespace locklab::model
