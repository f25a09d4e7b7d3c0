// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The stack on which a lock was taken, where the platform can tell. A report has too little room
// for it, so it goes to the kernel's log.
#pragma once

#include "locklab/monitor.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class saved_stack {
public:
    void save()
    {
        if constexpr (has_stacks) {
            unsigned long frames[depth] = {};
            save_stack(frames);
            for (u32 i = 0; i < depth; ++i)
                frames_[i].store(frames[i], relaxed);
        }
    }

    // As locklab::report(). The stack may be torn, if its lock is changing hands.
    template <class... Parts>
    void report(violation kind, Parts... story) const
    {
        unsigned long frames[depth] = {};
        if (has_stacks && current_monitor().found(kind).count.load(relaxed) == 0) {
            for (u32 i = 0; i < depth; ++i)
                frames[i] = frames_[i].load(relaxed);
        }
        if (frames[0] != 0)
            log_stack(frames);
        locklab::report(kind, story..., frames[0] != 0 ? "; dmesg has the holder's stack" : "");
    }

private:
    static constexpr u32 depth = has_stacks ? 16 : 1;

    atomic<unsigned long> frames_[depth];
};

} // namespace locklab::inline LOCKLAB_PLATFORM
