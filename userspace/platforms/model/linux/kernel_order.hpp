// SPDX-License-Identifier: GPL-2.0-only
//
// What the Linux kernel's memory model orders before an ordinary access, beyond the releases and
// acquires that a graph knows of. Its barriers order some kinds of access and not others, so each
// store carries a vector clock for each kind, and so does each thread.
//
// It also guesses dependencies. A pointer that a marked read has found orders whatever the thread
// then does to the object that it points into, and to those that pointers in there point into.
#pragma once

#include "platforms/model/thread.hpp"

namespace locklab::model {

class execution;

class kernel_order {
public:
    using known = precedence::by_kind;

    explicit kernel_order(execution &run) : run_(run) {}

    // For each event that a thread consumes.
    void after(const thread &self, const event &done);

    // Good until the next call.
    const known *before(const thread &self, const step &next);

    // For event::depends_on.
    u16 source_of(const thread &self, cell target) const;

    // After an ordinary read.
    void follow_pointer(const thread &self, cell read);

    // For per_cpu_ptr(). If that CPU stored what this thread's last update found, as in the tail of
    // a queue, then its number is taken to have come from there.
    void follow_cpu(const thread &self, const thread &other);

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

    known found_by(const event &read) const;
    void add_object(const thread &self, cell extent, u16 through);
    void after_read(const thread &self, const event &read, state &now);
    void after_fence(const thread &self, const event &fence, state &now);
    void publish(const event &write, const known &what);

    execution &run_;
    std::array<undoable<state>, most_threads> states_;
    std::array<std::vector<known>, most_threads> published_; // by each event that can be read
    known answer_;
};

} // namespace locklab::model
