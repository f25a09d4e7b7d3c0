// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Two flags that belong to different locks, in a word each.
//
// Invariant: setting one flag writes no memory of the other's.
#pragma once

#include "locklab/delay_injector.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class flag_words {
public:
    bool get(u32 which) const { return words_[which].load() != 0; }

    void set(delay_injector &self, u32 which, bool value)
    {
        self.dwell();
        words_[which].store(value ? 1 : 0);
    }

private:
    plain<u32> words_[2];
};

} // namespace locklab::inline LOCKLAB_PLATFORM
