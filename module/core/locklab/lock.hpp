// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What a lock is, and one way to take either kind.
//
// lock() returns false, without the lock, once the watchdog has fired. A queue
// lock also takes the caller's node, which must outlive every use of the lock:
// after a failed lock() it may still be in the queue.
#pragma once

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Lock>
concept simple_lock = requires(Lock lock)
{
    {
        lock.lock()
        } -> same_as<bool>;
    lock.unlock();
};

template <class Lock>
concept queue_lock = requires(Lock lock, typename Lock::node &node)
{
    {
        lock.lock(node)
        } -> same_as<bool>;
    lock.unlock(node);
};

template <class Lock>
concept lockable = simple_lock<Lock> || queue_lock<Lock>;

// A lock says `static constexpr bool sleeps = true` if its waiters or its holder may give up the
// CPU.
template <class Lock>
concept sleeping_lock = Lock::sleeps;

// Gives a simple lock the interface of a queue lock.
template <simple_lock Lock>
class nodeless {
public:
    struct node {};

    [[nodiscard]] bool lock(node & /*self*/) { return inner_.lock(); }
    void unlock(node & /*self*/) { inner_.unlock(); }

    Lock &inner() { return inner_; }

private:
    Lock inner_;
};

namespace detail_lock {
template <class Lock>
struct uniform {
    using type = nodeless<Lock>;
};
template <queue_lock Lock>
struct uniform<Lock> {
    using type = Lock;
};
} // namespace detail_lock

template <lockable Lock>
using with_node = typename detail_lock::uniform<Lock>::type;

template <lockable Lock>
using node_of = typename with_node<Lock>::node;

// Passes the call site on to a lock that wants it.
template <queue_lock Lock>
[[nodiscard]] bool lock_at(Lock &lock, typename Lock::node &self, call_site site)
{
    if constexpr (requires { lock.lock(self, site); })
        return lock.lock(self, site);
    else
        return lock.lock(self);
}

// Holds a lock for a scope. Test it: `if (guard held{lock, node})`.
template <queue_lock Lock>
class [[nodiscard]] guard : pinned {
public:
    guard(Lock &lock, typename Lock::node &self, call_site site = call_site::here())
        : lock_(lock), self_(self), held_(lock_at(lock, self, site))
    {}
    ~guard() { unlock(); }

    void unlock()
    {
        if (exchange(held_, false))
            lock_.unlock(self_);
    }

    [[nodiscard]] bool relock(call_site site = call_site::here())
    {
        return held_ = lock_at(lock_, self_, site);
    }

    explicit operator bool() const { return held_; }

private:
    Lock &lock_;
    typename Lock::node &self_;
    bool held_;
};

// Names a lock for traces and reports, if it is of a kind that has a name.
template <class Lock>
void label(Lock &lock, lock_label name)
{
    if constexpr (requires { lock.set_label(name); })
        lock.set_label(name);
}

} // namespace locklab::inline LOCKLAB_PLATFORM
