// SPDX-License-Identifier: GPL-2.0-only
//
// An execution graph: events, the write that each read reads from, and the coherence order of the
// writes to each location.
//
// Every option that a graph offers keeps it coherent, its read-modify-writes atomic, and
// program order with reads-from acyclic. A memory model adds the other axioms.
// Accesses that are not atomic are not events: see memory/shadow.hpp.
//
// Accesses of different sizes that overlap are at one location, and each has some of its bits.
// A store to a part is a read-modify-write of the whole, which acquires nothing and continues no
// release sequence of those bits. Coherence binds two accesses only if they share bits.
//
// Load buffering needs a cycle of program order and reads-from. A graph has such a cycle cut at a
// speculative read, which has a value and no source. It is fulfilled by a write of that value which
// has the read among its causes.
#pragma once

#include <span>
#include <vector>

#include "checker/graph/event.hpp"

namespace locklab::model {

// What makes a write happen before a read of it.
enum class synchronisation : u8 {
    release_sequence, // which only read-modify-writes continue
    between_threads,  // the same, unless the reader has made the last of those itself
    with_own_stores,  // or the releasing thread's later stores too
    always,
};

class graph {
public:
    static constexpr u16 new_location = 0xffff;

    explicit graph(synchronisation rule) : rule_(rule) { last_of_.fill(no_event); }

    event_id size() const { return static_cast<event_id>(events_.size()); }
    const event &operator[](event_id id) const { return events_[static_cast<usize>(id)]; }
    const std::vector<event> &events() const { return events_; }
    usize locations() const { return last_at_.size(); }

    // The last one added at the same location; follow `before_here` for the rest.
    event_id last_at(const event &access) const { return last_at_[access.location]; }

    // A write's own rank, or that of the write that a read reads from.
    int rank_of(const event &access) const;
    bool is_latest(const event &access) const;
    bool supersedes(const event &write, event_id other) const
    {
        return other == no_event || write.rank > (*this)[other].rank;
    }

    // Calls use(id) for each write that a read has some bits of, its source first; and, if asked,
    // for the rest of those whose release sequence it reads from.
    template <class Use>
    void for_each_source(const event &read, bool through_updates, Use use) const
    {
        u64 wanted = read.blind ? 0 : read.bits;
        for (event_id id = read.reads_from; id != no_event && wanted != 0;) {
            const event &write = (*this)[id];
            if ((write.bits & wanted) != 0) {
                use(id);
                wanted =
                    through_updates && !write.blind ? wanted | write.bits : wanted & ~write.bits;
            }
            id = write.exclusive ? (*this)[write.before].reads_from : no_event;
        }
    }

    // Makes a thread's request the event that would follow that thread's last.
    void locate(event &request);

    // The ways to add a located event: a read's sources, a write's ranks, a choice's values.
    // The last is the latest. There are none for the loser of two read-modify-writes.
    void options(const event &next, std::vector<int> &into) const;
    void add(event next, int option);
    void truncate(event_id size);

    // No write revisits such a read, and no memory model sees it.
    void make_void(event_id read) { at(read).is_void = true; }

    // The reads that may be made to read from `write`, which is yet to be added: see
    // explore/explorer.hpp.
    void revisitable(const event &write, std::vector<event_id> &into) const;

    // Drops what came after `read` and is no cause of `write`, and has the one read from the
    // other. There is a graph for each rank that the write can have.
    std::vector<graph> revisit(event_id read, const event &write) const;

    // Whether a write that was added before this read comes after its source. No revisit
    // can change or remove such a read.
    bool is_stale_for_good(event_id read) const;

    // Only the causes of this read, which now has that value, and of other speculative reads that
    // it is no cause of. No revisit changes these.
    graph speculating(event_id read, u64 value, bool probes) const;
    std::span<const event> fixed_events() const { return std::span(events_).first(fixed_); }
    bool is_speculative() const { return fixed_ != 0; }

    // Each way to give every speculative read its source. Their views do not show that.
    std::vector<graph> fulfilments() const;

    // It does not depend on the order of addition.
    u64 digest() const;

private:
    event &at(event_id id) { return events_[static_cast<usize>(id)]; }
    void link(event &next) const;
    void append(const event &next);
    bool is_tied(const event &write) const;
    bool is_binding(const event &known, const event &access) const;
    bool is_too_late(const event &read, event_id source, event_id successor) const;
    int oldest_visible(const event &access) const;
    void start_views(event &next) const;
    void read_from(event &read, event_id source) const;
    view released_by(const event &write) const;
    view acquired_by(const event &read) const;
    view acquired_by(const event &fence, const event &read) const;
    bool was_added_maximally(event_id id, const view &kept) const;
    graph restricted(event_id last, const view &kept) const;

    synchronisation rule_;
    usize fixed_ = 0;
    std::vector<event> events_;
    std::vector<event_id> last_at_; // by location
    std::array<event_id, most_threads> last_of_{};
};

} // namespace locklab::model
