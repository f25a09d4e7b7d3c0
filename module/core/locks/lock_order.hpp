// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Learns the order in which locks are taken, and in which contexts, after the
// kernel's lockdep. It reports a deadlock that could happen, though none has:
//
//   - a cycle, of any length, in "this lock was taken while that one was held";
//   - a lock that a handler takes, and that is also held where that handler can run.
//
// Each is reported once. Locks that have been held together point to each
// other, so they must live equally long. A lock remembers 64 successors.
// Contexts: any. The holder must stay on one CPU.
#pragma once

#include "locklab/irq.hpp"
#include "locks/saved_stack.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class order_record : non_copyable {
public:
    void set_label(lock_label name) { label_ = name; }

    // Before the wait, which may be the deadlock itself.
    void about_to_take(call_site site);
    void taken(call_site site, bool with_stack = true);
    void released();

    // Exact for the holder; a snapshot for anyone else.
    call_site taken_at() const { return {file_.load(relaxed), line_.load(relaxed)}; }
    const saved_stack &taken_on() const { return stack_; }

private:
    static constexpr u32 most_successors = 64;

    struct successor {
        order_record *lock = nullptr;
        call_site taken_at;
    };

    struct first_use {
        atomic<bool> known;
        call_site site;
        saved_stack stack;
    };

    bool precedes(const order_record &other) const;
    void learn_successor(order_record &other, call_site site);
    bool search_for(const order_record &goal);
    void report_cycle(order_record &start, call_site site);
    void learn_use(first_use &use, call_site site);

    lock_label label_{"a lock"};
    atomic<const char *> file_{""};
    atomic<u32> line_;
    saved_stack stack_;
    order_record *held_before_ = nullptr; // the holder's

    // Written under one lock for all records.
    atomic<u32> successor_count_;
    successor successors_[most_successors];
    first_use used_in_[context_count];
    first_use unmasked_in_[context_count];
    bool unsafe_reported_ = false;

    // Scratch for a search, under the same lock.
    u64 visited_by_ = 0;
    order_record *next_to_visit_ = nullptr;
    order_record *reached_from_ = nullptr;
    call_site reached_at_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
