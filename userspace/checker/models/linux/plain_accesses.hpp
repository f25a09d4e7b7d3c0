// SPDX-License-Identifier: GPL-2.0-only
//
// What the Linux kernel's memory model orders before an ordinary access, beyond the releases and
// acquires that a graph knows of. Its barriers order some kinds of access and not others, so each
// store carries a vector clock for each kind, and so does each thread.
//
// It also guesses dependencies. A pointer that a marked read has found orders whatever the thread
// then does to the object that it points into, and to those that pointers in there point into.
#pragma once

#include "checker/models/memory_model.hpp"

namespace locklab::model {

class kernel_order final : public access_order {
public:
    using known = precedence::by_kind;

    kernel_order(journal &changes, object_finder objects)
        : changes_(changes), object_around_(std::move(objects))
    {}

    void after_event(const thread_prefix &self) override;
    const known &before(const thread_prefix &self, const step &next) override;
    u16 dependency_of(u8 thread, cell target) const override;
    void after_plain_read(u8 thread, cell read) override;

    // For per_cpu_ptr(). If that CPU stored what this thread's last update found, as in the tail of
    // a queue, then its number is taken to have come from there.
    void after_cpu_lookup(const thread_prefix &self, u8 other, cell its_variables) override;

private:
    struct reached_object {
        cell extent;
        u16 through = 0; // the thread's events up to the read
    };

    struct state {
        known for_reads;
        known for_writes;
        known read;          // all that its reads have found, ordered or not
        known read_for_rmb;  // the same, of those that return a value
        known carried;       // by each of its stores
        known stored;        // by its stores so far
        known before_unlock; // its last
        u32 last_update = 0; // as a count of its events
        bool fences_next_update = false;
        u8 next_object = 0;
        std::array<reached_object, 8> objects;
    };

    known found_by(const graph &events, const event &read) const;
    void add_object(u8 thread, cell extent, u16 through);
    void after_read(const graph &events, const event &read, state &now);
    void after_fence(const event &fence, state &now);
    void publish(const event &write, const known &what);

    journal &changes_;
    object_finder object_around_;
    std::array<undoable<state>, most_threads> states_;
    std::array<std::vector<known>, most_threads> published_; // by each event that can be read
    known answer_;
};

} // namespace locklab::model
