// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What a bounded buffer keeps under its mutex: a ring, and whether it is closed.
// Pushing on a full ring or popping an empty one spoils values, but no memory.
#pragma once

#include "locklab/arena.hpp"
#include "sleeping/condition.hpp"
#include "structures/answer.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Mutex>
class buffer_state {
public:
    struct local : condition::waiter {
        node_of<Mutex> mutex_node;
    };

    [[nodiscard]] bool prepare(arena &memory, const shape &size)
    {
        return set_up(mutex_, memory, size.locks()) && memory.fill(slots_, size.capacity);
    }
    void enrol(local &self, u32 id) { enrol_with(mutex_, self.mutex_node, id); }
    void set_label(lock_label name) { label(mutex_, name); }

protected:
    bool must_wait_to_put() const
    {
        return in_.load() - out_.load() == slots_.size && !closed_.load();
    }
    bool must_wait_to_take() const { return in_.load() == out_.load() && !closed_.load(); }

    answer push(local &self, u64 value)
    {
        if (closed_.load())
            return answer::no;
        self.dwell();
        slots_[in_.load() % slots_.size].store(value);
        in_.store(in_.load() + 1);
        return answer::yes;
    }

    // What was put in before the close can still be taken.
    answer pop(local &self, u64 &value)
    {
        if (closed_.load() && in_.load() <= out_.load())
            return answer::no;
        self.dwell();
        value = slots_[out_.load() % slots_.size].load();
        out_.store(out_.load() + 1);
        return answer::yes;
    }

    template <class... Conditions>
    void close_and_wake(local &self, Conditions &...sleepers)
    {
        if (const guard held{mutex_, self.mutex_node}) {
            closed_.store(true);
            (sleepers.broadcast(self), ...);
        }
    }

    with_node<Mutex> mutex_;

private:
    span<plain<u64>> slots_;
    plain<u64> in_;
    plain<u64> out_;
    plain<bool> closed_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
