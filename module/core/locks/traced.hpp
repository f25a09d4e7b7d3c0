// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Reports any lock's acquisitions, waits and releases to the platform's tracer.
//
// An acquisition counts as contended if someone else held or wanted the lock
// when it began. That takes a shared counter, which is touched only while
// someone is tracing. Acquire and release events come in pairs, even if tracing
// starts or stops in between.
#pragma once

#include "locklab/lock.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <lockable Lock>
class traced : public lock_wrapper<with_node<Lock>> {
    using lock_wrapper<with_node<Lock>>::inner_;

public:
    struct node {
        node_of<Lock> inner;
        bool traced = false;
    };

    void enrol(node &self, u32 id) requires enrolling_lock<with_node<Lock>>
    {
        inner_.enrol(self.inner, id);
    }

    [[nodiscard]] bool lock(node &self)
    {
        if (tracing()) [[unlikely]]
            return lock_and_tell(self);
        return inner_.lock(self.inner);
    }

    // These two show as an acquisition with no wait, or not at all.
    [[nodiscard]] bool try_lock(node &self) requires has_try_lock<Lock>
    {
        return inner_.try_lock(self.inner) && tell_if_tracing(self);
    }

    [[nodiscard]] bool try_lock_until(node &self,
                                      nanoseconds deadline) requires has_timed_lock<Lock>
    {
        return inner_.try_lock_until(self.inner, deadline) && tell_if_tracing(self);
    }

    // A trace shows holders, so while there is one everyone runs its own section.
    template <class Section>
    [[nodiscard]] bool execute(node &self, Section &section) requires delegating_lock<Lock>
    {
        if (!tracing()) [[likely]]
            return inner_.execute(self.inner, section);
        const guard held{*this, self};
        if (held)
            section();
        return static_cast<bool>(held);
    }

    void unlock(node &self)
    {
        if (has_tracer && self.traced) [[unlikely]]
            tell_release(self);
        inner_.unlock(self.inner);
    }

    void set_label(lock_label name) { label(inner_, label_ = name); }

private:
    [[gnu::noinline]] bool lock_and_tell(node &self)
    {
        const bool contended = interested_.fetch_add(1, relaxed) != 0;
        self.traced = contended ? wait_and_tell(self) : inner_.lock(self.inner);
        if (self.traced)
            trace_acquire(label_);
        else
            interested_.fetch_sub(1, relaxed);
        return self.traced;
    }

    bool tell_if_tracing(node &self)
    {
        if ((self.traced = tracing())) {
            interested_.fetch_add(1, relaxed);
            trace_acquire(label_);
        }
        return true;
    }

    bool wait_and_tell(node &self)
    {
        trace_contend(label_);
        if constexpr (contention_reporting_lock<Lock>)
            return inner_.lock(self.inner);
        contention_begin(this, sleeping_lock<Lock>);
        const bool acquired = inner_.lock(self.inner);
        contention_end(this, acquired);
        return acquired;
    }

    [[gnu::noinline]] void tell_release(node &self)
    {
        self.traced = false;
        trace_release(label_);
        interested_.fetch_sub(1, relaxed);
    }

    atomic<u32> interested_;
    lock_label label_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
