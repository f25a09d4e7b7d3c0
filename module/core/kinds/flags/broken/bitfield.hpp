// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: two flags that belong to different locks, in one word.
//
// No processor stores a single bit. set() is spelled out as what a compiler makes
// of a bit-field: it writes back the other flag as it was, and so undoes a change
// made meanwhile under the other lock. The cure is structures/flag_words.hpp.
#pragma once

#include "locklab/delay_injector.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class flag_bits {
public:
    bool get(u32 which) const { return (word_.load() >> which & 1) != 0; }

    void set(delay_injector &self, u32 which, bool value)
    {
        const u32 word = word_.load();
        self.dwell();
        word_.store((word & ~(1U << which)) | (value ? 1U << which : 0));
    }

private:
    plain<u32> word_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
