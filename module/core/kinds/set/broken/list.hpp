// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: a list whose insert takes no lock.
//
// Two inserts find the same place, and each links its node there. The second
// store overwrites the first, whose node is lost. The cure is in
// structures/list_locked.hpp.
#pragma once

#include "structures/list_locked.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class half_locked_chain : public locked_chain<Lock> {
public:
    template <class Action>
    bool with_chain(typename locked_chain<Lock>::local &self, s64 key, purpose why, Action action)
    {
        if (why != purpose::insert)
            return locked_chain<Lock>::with_chain(self, key, why, action);
        action(this->keys_);
        return true;
    }
};

template <class Lock>
using half_locked_list = chained_set<half_locked_chain<Lock>>;

} // namespace locklab::inline LOCKLAB_PLATFORM
