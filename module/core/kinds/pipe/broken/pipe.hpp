// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: the writer claims its place under the lock, and stores the byte after
// the unlock.
//
// A reader sees the count, and reads what was in that place 1,024 bytes ago. The
// cure, in structures/pipe.hpp, stores the byte before the count.
#pragma once

#include "structures/pipe.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class late_write_pipes : public pipes<Lock, pipe_locking::each> {
    using base = pipes<Lock, pipe_locking::each>;

public:
    answer write(typename base::local &self, u32 which, u8 byte)
    {
        auto &it = this->pipes_[which];
        u32 claimed = 0;
        const answer result = this->transfer(
            self, it, it.writer, [&] { return it.fill() != pipe_size; },
            [&](u32 at) { claimed = at; });
        self.dwell();
        if (result == answer::yes)
            it.bytes[claimed].store(byte);
        return result;
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
