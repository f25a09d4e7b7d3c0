// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: drops the guard first, and only then says that it will park.
//
// In between, the holder can hand the mutex over and send its wake-up, which
// finds nobody asleep. The waiter then sleeps for ever, owning the mutex. The
// cure, in sleeping/park_mutex.hpp, announces under the guard.
#pragma once

#include "sleeping/park_mutex.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class late_park_mutex : public park_mutex {
public:
    [[nodiscard]] bool lock(node &self)
    {
        const entry result = enter(self, [] {});
        if (result != entry::queued)
            return result == entry::taken;
        self.dwell();
        self.announce();
        return self.park();
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
