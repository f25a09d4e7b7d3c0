// SPDX-License-Identifier: GPL-2.0-only
//
// An execution as RC11 sees it (Lahav, Vafeiadis, Kang, Hur and Dreyer, 2017): events,
// the write that each read reads from, and an order of the writes to each location.
//
// Every option that a graph offers keeps it coherent, its read-modify-writes atomic, and
// program order with reads-from acyclic. The last axiom is in sc_order.hpp.
// Accesses that are not atomic are not events: see shadow.hpp.
//
// Accesses of different sizes that overlap are at one location, and each has some of its bits.
// A store to a part is a read-modify-write of the whole, which acquires nothing and continues no
// release sequence of those bits. Coherence binds two accesses only if they share bits.
#pragma once

#include <vector>

#include "platforms/model/model.hpp"
#include "platforms/model/view.hpp"

namespace locklab::model {

// An event's place in the order in which they were added.
using event_id = int;
inline constexpr event_id no_event = -1; // as a source, the initial value

constexpr bool acquires(memory_order order)
{
    return order != relaxed && order != release;
}

constexpr bool releases(memory_order order)
{
    return order != relaxed && order != acquire;
}

struct event {
    // A choice is a thread's own coin toss, such as whether an interrupt comes now.
    enum class kind : u8 { read, write, fence, choice };

    // What the thread asks for.
    kind what = kind::choice;
    u8 thread = 0;
    bool exclusive = false; // the write of a read-modify-write, whose read comes just before
    bool updates = false;   // a read that is one, unless it is a compare-exchange and fails
    bool compares = false;
    bool blind = false; // either half of a store to a part of its location
    bool mixed = false; // its location has accesses of different sizes
    barrier as = barrier::none;
    u16 depends_on = 0; // the events of its thread up to the read that gave its address, if any
    u8 gate_thread = 0; // it must follow that thread's first `gate_count` events,
    u16 gate_count = 0; // which happen before it only if it is a gate
    memory_order order = relaxed;
    memory_order otherwise = relaxed; // of a read that does not find `expected`

    // Values are as they lie in their word of memory.
    u64 bits = 0;
    u64 expected = 0;
    u64 initial = 0;
    u64 value = 0; // for a read or a choice, the graph's answer

    // Where the graph has put it.
    u16 index = 0; // in its thread
    u16 location = 0;
    int rank = 0; // of a write, in modification order from 1
    event_id source = no_event;
    event_id before = no_event;      // in its thread
    event_id before_here = no_event; // at its location, in the order of addition
    view seen;                       // what happens before it, and itself
    view causes;                     // the same for program order with reads-from
    view released;                   // what a reader of this write can acquire

    bool accesses() const { return what == kind::read || what == kind::write; }
    bool in(const view &set) const { return set.has(thread, index); }
    memory_order actual_order() const
    {
        return what == kind::read && (value & bits) != expected ? otherwise : order;
    }

    bool begins_update() const
    {
        return updates && !blind && what == kind::read && (!compares || (value & bits) == expected);
    }

    // The request for the write that makes this read a read-modify-write.
    event second_half(u64 written, memory_order its_order) const
    {
        return {.what = kind::write,
                .exclusive = true,
                .blind = blind,
                .mixed = mixed,
                .as = as,
                .depends_on = depends_on,
                .order = its_order,
                .otherwise = its_order,
                .bits = bits,
                .value = written,
                .location = location};
    }
};

class graph {
public:
    static constexpr u16 new_location = 0xffff;

    // In the Linux kernel's model a thread's later store does not continue its release sequence.
    explicit graph(bool is_linux = false) : is_linux_(is_linux) { last_of_.fill(no_event); }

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

    // Calls use(id) for each write whose release sequence a read reads from, its source first.
    template <class Use>
    void for_each_source(const event &read, Use use) const
    {
        u64 wanted = read.blind ? 0 : read.bits;
        for (event_id id = read.source; id != no_event && wanted != 0;) {
            const event &write = (*this)[id];
            if ((write.bits & wanted) != 0) {
                use(id);
                wanted = write.blind ? wanted & ~write.bits : wanted | write.bits;
            }
            id = write.exclusive ? (*this)[write.before].source : no_event;
        }
    }

    // Makes a thread's request the event that would follow that thread's last.
    void locate(event &request);

    // The ways to add a located event: a read's sources, a write's ranks, a choice's values.
    // The last is the latest. There are none for the loser of two read-modify-writes.
    void options(const event &next, std::vector<int> &into) const;
    void add(event next, int option);
    void truncate(event_id size);

    // The reads that may be made to read from `write`, which is yet to be added: see explorer.hpp.
    void revisitable(const event &write, std::vector<event_id> &into) const;

    // Drops what came after `read` and is no cause of `write`, and has the one read from the
    // other. There is a graph for each rank that the write can have.
    std::vector<graph> revisit(event_id read, const event &write) const;

    // Whether a write that was added before this read comes after its source. No revisit
    // can change or remove such a read.
    bool is_stale_for_good(event_id read) const;

private:
    event &at(event_id id) { return events_[static_cast<usize>(id)]; }
    void link(event &next) const;
    void append(const event &next);
    bool is_too_late(const event &read, event_id source, event_id successor) const;
    int oldest_visible(const event &access) const;
    void start_views(event &next) const;
    void read_from(event &read, event_id source) const;
    view released_by(const event &write) const;
    view acquired_by(const event &read) const;
    bool was_added_maximally(event_id id, const view &kept) const;
    graph restricted(event_id last, const view &kept) const;

    bool is_linux_;
    std::vector<event> events_;
    std::vector<event_id> last_at_; // by location
    std::array<event_id, most_threads> last_of_{};
};

} // namespace locklab::model
