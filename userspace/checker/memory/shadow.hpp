// SPDX-License-Identifier: GPL-2.0-only
//
// What the checker knows about each word of memory: who has used it, and its atomics.
//
// Steps come in an order that agrees with happens-before, and memory always has the latest value
// of each atomic. So without a race, an access that is not atomic can only find what is in memory,
// and the graph need not know of it. Nor need it know of such a write to an atomic: every other
// access is before it or after it, so it simply ends one location and begins another.
#pragma once

#include <deque>
#include <map>

#include "checker/memory/cell.hpp"
#include "checker/memory/journal.hpp"
#include "checker/memory/step.hpp"

namespace locklab::model {

// Bytes that are accessed atomically. Accesses that overlap share one that covers them all.
struct atomic_unit {
    struct state {
        u64 value = 0;              // in memory, when it was last written
        event_id latest = no_event; // of the writes so far
        u32 written_at = 0;         // that one's position in its thread
        u16 location = 0;           // in the graph
        u8 writer = 0;
        u8 observers = 0; // a mask of the threads that have read that write
        bool live = false;

        void observe(u8 thread) { observers |= static_cast<u8>(1U << thread); }
        bool is_observed_by(u8 thread) const { return (observers >> thread & 1) != 0; }
        void written_by(u8 thread, u32 position)
        {
            writer = thread;
            written_at = position;
            observers = 0;
        }
    };

    cell extent;
    undoable<state> now;
    usize number = 0;            // among all units, for tables beside them
    atomic_unit *next = nullptr; // in the same word
};

// What is ordered before an access.
struct precedence {
    // A barrier may order some kinds of access, and not others.
    struct by_kind {
        long_view writes;
        long_view reads;
        long_view atomic_reads;

        void join(const by_kind &other)
        {
            writes.join(other.writes);
            reads.join(other.reads);
            atomic_reads.join(other.atomic_reads);
        }
    };

    const long_view &hb;
    const by_kind *more = nullptr;
};

class shadow : non_copyable {
    struct record;

public:
    static constexpr u32 nothing = ~u32{0};

    struct word {
        usize number = 0;
        record *records = nullptr;
        atomic_unit *units = nullptr;
        u8 joined = 0;                 // bit N: bytes N and N + 1 are known to belong to one unit
        bool is_shared = false;        // it is on a stack, and another thread has used it
        bool had_own_volatile = false; // its own thread's volatile access was taken as ordinary
        undoable<u8> freed;            // a mask of bytes
        journal::epoch kept_in = 0;

        // The smallest cell that covers `part`, and that no known access cuts across.
        cell whole_of(cell part) const;
    };

    struct finding {
        u32 earlier = nothing; // the number of a step that this one must not follow
        bool news = false;     // the thread had not done the same since its last event
    };

    explicit shadow(journal &log) : log_(log), table_(1024) {}

    word &word_at(const void *address)
    {
        const usize number = reinterpret_cast<usize>(address) / word_size;
        for (usize slot = slot_of(number);; slot = (slot + 1) & (table_.size() - 1)) {
            if (table_[slot] == nullptr)
                return add_word(number);
            if (table_[slot]->number == number)
                return *table_[slot];
        }
    }

    // The unit of that extent, which is not live if it begins here. Null if a live one of another
    // extent overlaps it: the two are then joined, which whole_of() tells from now on.
    atomic_unit *unit_at(word &in, cell whole);

    // Of the 16 bytes around an address, or null: see runtime/wide_atomics.hpp.
    const u64 *proxy_of(const void *address) const
    {
        if (proxies_.empty()) [[likely]]
            return nullptr;
        const auto found = proxies_.find(reinterpret_cast<usize>(address) / (2 * word_size));
        return found != proxies_.end() ? &found->second : nullptr;
    }

    // False if those bytes have had narrower atomics without it.
    bool add_proxy(const void *first);

    // Before any write that is not atomic.
    void will_write(cell target);
    void write(word &in, cell target, u64 value);

    // Looks for a race. `in` is the step's only word, if the caller has that at hand.
    finding access(const step &next, word *in, precedence before);

private:
    // A thread's last access of one kind to some bytes of a word.
    struct record {
        struct moment {
            u32 count = 0; // the thread's events before it, and 1; or 0 for never
            u32 step = 0;
        };

        u8 thread;
        u8 bytes; // a mask
        u8 kind;
        record *next;
        undoable<moment> last;
    };

    usize slot_of(usize number) const
    {
        return (number * 0x9e3779b97f4a7c15 >> 32) & (table_.size() - 1);
    }
    word &add_word(usize number);
    void place(word &known);
    void note(word &in, u8 bytes, const step &next, precedence before, finding &found);

    journal &log_;
    std::vector<word *> table_;
    std::deque<word> words_;
    std::deque<record> records_;
    std::deque<atomic_unit> units_;
    std::map<usize, u64> proxies_;
};

} // namespace locklab::model
