// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// One way to take a lock as a reader, whichever form its methods have: see contract.hpp.
// A lock that has no readers' side is taken as a writer would take it.
#pragma once

#include "locklab/lock.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class reader_of {
    using node = node_of<Lock>;

public:
    reader_of(with_node<Lock> &lock, node &self) : lock_(lock), self_(self) {}

    [[nodiscard]] bool lock()
    {
        if constexpr (has_shared_lock<Lock>) {
            return call([](Lock &it, auto &...own) {
                if constexpr (same_as<decltype(it.lock_shared(own...)), void>)
                    return it.lock_shared(own...), true;
                else
                    return static_cast<bool>(it.lock_shared(own...));
            });
        } else {
            return lock_.lock(self_);
        }
    }

    [[nodiscard]] bool try_lock() requires has_try_lock_shared<Lock>
    {
        return call(
            [](Lock &it, auto &...own) { return static_cast<bool>(it.try_lock_shared(own...)); });
    }

    void unlock()
    {
        if constexpr (has_shared_lock<Lock>)
            call([](Lock &it, auto &...own) { it.unlock_shared(own...); });
        else
            lock_.unlock(self_);
    }

private:
    template <class Method>
    auto call(Method method)
    {
        if constexpr (shared_with<Lock, node>)
            return method(unwrapped<Lock>(lock_), self_);
        else
            return method(unwrapped<Lock>(lock_));
    }

    with_node<Lock> &lock_;
    node &self_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
