// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: a consumer waits under `if`, and so does not test again when it wakes.
//
// Another consumer takes the value between the signal and the wake-up, and this
// one then takes from an empty buffer. The cure, in structures/bounded_buffer.hpp,
// is `while`.
#pragma once

#include "structures/bounded_buffer.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Mutex>
class if_buffer : public bounded_buffer<Mutex> {
public:
    answer take(typename bounded_buffer<Mutex>::local &self, u64 &value)
    {
        guard held{this->mutex_, self.mutex_node};
        if (!held || (this->must_wait_to_take() && !this->not_empty_.wait(self, held)))
            return answer::gave_up;
        this->not_full_.signal(self);
        return this->pop(self, value);
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
