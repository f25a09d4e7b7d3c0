// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: producers and consumers wait on one condition variable.
//
// A consumer that has emptied the buffer wakes another consumer instead of a
// producer. That one finds nothing and waits again, and then all are asleep.
// The cure, in structures/bounded_buffer.hpp, is a condition for each side.
#pragma once

#include "structures/buffer_state.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Mutex>
class shared_condition_buffer : public buffer_state<Mutex> {
public:
    using local = typename buffer_state<Mutex>::local;

    answer put(local &self, u64 value)
    {
        return when(
            self, [&] { return !this->must_wait_to_put(); },
            [&] { return this->push(self, value); });
    }

    answer take(local &self, u64 &value)
    {
        return when(
            self, [&] { return !this->must_wait_to_take(); },
            [&] { return this->pop(self, value); });
    }

    void close(local &self) { this->close_and_wake(self, changed_); }

private:
    template <class Ready, class Action>
    answer when(local &self, Ready ready, Action action)
    {
        guard held{this->mutex_, self.mutex_node};
        bool waiting = static_cast<bool>(held);
        while (waiting && !ready())
            waiting = changed_.wait(self, held);
        if (!waiting)
            return answer::gave_up;
        changed_.signal(self);
        return action();
    }

    condition changed_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
