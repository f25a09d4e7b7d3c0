// SPDX-License-Identifier: GPL-2.0-only
//
// Checkpoints, so that a branch costs only the events in which it differs from the last.
//
// There is one for each time that a thread was resumed: a copy of that thread, and the lengths
// of the execution's logs. Only the thread that runs changes, so they can be undone in reverse.
#pragma once

#include "platforms/model/thread.hpp"

namespace locklab::model {

class execution;

class timeline {
public:
    struct mark {
        usize changes = 0;
        usize allocated = 0;
        usize steps = 0;
        usize calls = 0;
    };

    static mark now(execution &run);
    static void go_back(execution &run, const mark &then);

    void clear() { count_ = 0; }

    // Before a thread is resumed to take part in that event.
    void save(execution &run, const thread &next, event_id id);

    // To before any event from `first` on.
    void rewind(execution &run, event_id first);

private:
    struct checkpoint {
        event_id newest; // of its event and all before it
        u8 thread;
        mark logs;
        thread_state state;
        std::vector<repetition::entry> repeats;
        std::vector<char> stack;
        const void *frame;
    };

    std::vector<checkpoint> checkpoints_; // those past the count keep their buffers
    usize count_ = 0;
};

} // namespace locklab::model
