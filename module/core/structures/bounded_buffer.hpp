// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The producers' and consumers' bounded buffer (Dijkstra, 1965), as a monitor.
//
// Invariant: a thread tests its condition again after every wake-up, since
// another may have got to the mutex first. Producers and consumers wait on
// different conditions, so a signal always wakes one who can use it.
// Progress: that of the mutex. put() waits for room, and take() for a value.
// Contexts: task.
#pragma once

#include "structures/buffer_state.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Mutex>
class bounded_buffer : public buffer_state<Mutex> {
public:
    using local = typename buffer_state<Mutex>::local;

    answer put(local &self, u64 value)
    {
        guard held{this->mutex_, self.mutex_node};
        while (held && this->must_wait_to_put()) {
            if (!not_full_.wait(self, held))
                return answer::gave_up;
        }
        if (!held)
            return answer::gave_up;
        not_empty_.signal(self);
        return this->push(self, value);
    }

    answer take(local &self, u64 &value)
    {
        guard held{this->mutex_, self.mutex_node};
        while (held && this->must_wait_to_take()) {
            if (!not_empty_.wait(self, held))
                return answer::gave_up;
        }
        if (!held)
            return answer::gave_up;
        not_full_.signal(self);
        return this->pop(self, value);
    }

    // Ends every wait, now and later.
    void close(local &self) { this->close_and_wake(self, not_full_, not_empty_); }

protected:
    condition not_full_;
    condition not_empty_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
