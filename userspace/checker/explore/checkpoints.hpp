// SPDX-License-Identifier: GPL-2.0-only
//
// Checkpoints, so that a branch costs only the events in which it differs from the last.
//
// There is one for each time that a task was resumed: a copy of that task, and the lengths of the
// execution's logs. Only the task that runs changes, so they can be undone in reverse.
#pragma once

#include "checker/explore/explored_task.hpp"
#include "checker/memory/address_space.hpp"

namespace locklab::model {

class checkpoints {
public:
    checkpoints(address_space &memory, std::vector<step> &steps) : memory_(memory), steps_(steps) {}

    void clear() { count_ = 0; }

    // Before a task is resumed to take part in that event.
    void save(explored_task &next, event_id id);

    // Of the copies of stacks.
    usize bytes() const { return count_ != 0 ? all_[count_ - 1].bytes : 0; }

    // To before any event from `first` on.
    void rewind(event_id first);

private:
    struct checkpoint {
        event_id newest; // of its event and all before it
        explored_task *of;
        address_space::mark memory;
        usize steps;
        usize bytes; // of its stack and all before it
        task_state state;
        cpu_state its_cpu;
        explored_state explored;
        std::vector<repetition::entry> repeats;
        std::vector<char> stack;
        const void *frame;
    };

    address_space &memory_;
    std::vector<step> &steps_;
    std::vector<checkpoint> all_; // those past the count keep their buffers
    usize count_ = 0;
};

} // namespace locklab::model
