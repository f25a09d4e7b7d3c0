// SPDX-License-Identifier: GPL-2.0-only
//
// The kernel's own locks, as subjects. Like ours, each makes one call into C
// to lock and one to unlock.
#pragma once

#include "locklab/arena.hpp"
#include "locklab/delay_injector.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <auto Init, auto Lock, auto Unlock>
class irqsave_peer : non_copyable {
public:
    static constexpr bool manages_interrupts = true;
    static constexpr bool reports_contention = true;

    struct node {
        unsigned long flags = 0;
    };

    irqsave_peer() { Init(&lock_); }

    [[nodiscard]] bool lock(node &self)
    {
        self.flags = Lock(&lock_);
        return true;
    }

    void unlock(node &self) { Unlock(&lock_, self.flags); }

private:
    locklab_peer lock_{};
};

class linux_raw_spinlock_peer
    : public irqsave_peer<locklab_raw_spinlock_init, locklab_raw_spinlock_lock,
                          locklab_raw_spinlock_unlock> {};

class linux_spinlock_peer
    : public irqsave_peer<locklab_spinlock_init, locklab_spinlock_lock, locklab_spinlock_unlock> {
public:
    // On PREEMPT_RT it sleeps, and lockdep holds other kernels to the same rule.
    static constexpr context deepest =
        LOCKLAB_SPINLOCK_SLEEPS ? context::softirq : context::hardirq;
};

template <auto Init, auto Lock, auto Unlock>
class mutex_peer : non_copyable {
public:
    static constexpr bool sleeps = true;
    static constexpr bool reports_contention = true;

    mutex_peer() { Init(&mutex_); }

    [[nodiscard]] bool lock()
    {
        Lock(&mutex_);
        return true;
    }

    void unlock() { Unlock(&mutex_); }

private:
    locklab_peer mutex_{};
};

class linux_mutex_peer
    : public mutex_peer<locklab_mutex_init, locklab_mutex_lock, locklab_mutex_unlock> {};
class linux_rt_mutex_peer
    : public mutex_peer<locklab_rt_mutex_init, locklab_rt_mutex_lock, locklab_rt_mutex_unlock> {};

class linux_percpu_counter_peer : non_copyable {
public:
    static constexpr bool by_cpu = true;

    using local = delay_injector;

    [[nodiscard]] bool prepare(arena &memory, u32 /*contenders*/)
    {
        if (!locklab_percpu_counter_init(&counter_))
            return false;
        memory.at_end(locklab_percpu_counter_destroy, &counter_);
        return true;
    }

    void set_threshold(u64 threshold) { batch_ = static_cast<int>(threshold); }

    bool increment(local &self)
    {
        self.dwell();
        locklab_percpu_counter_add(&counter_, batch_);
        return true;
    }

    u64 read() { return static_cast<u64>(locklab_percpu_counter_read(&counter_)); }

    template <class Local>
    u64 unflushed(span<Local> /*contenders*/)
    {
        return static_cast<u64>(locklab_percpu_counter_sum(&counter_)) - read();
    }

private:
    locklab_peer counter_{};
    int batch_ = 1;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
