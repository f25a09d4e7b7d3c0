// SPDX-License-Identifier: GPL-2.0-only
//
// Concurrency Kit's and glibc's primitives, as subjects. The Kit's are inlined
// into the measuring loop, just as ours are.
#pragma once

// Under a static analyser the Kit would drop its assembly, and with it the MPMC stack.
#define CK_USE_CC_BUILTINS 0
#include <ck_pr.h>
#include <pthread.h>
#include <semaphore.h>

// The Kit is C, and relies on void * converting by itself.
#define ck_pr_fas_ptr(target, value) static_cast<decltype(+*(target))>(ck_pr_fas_ptr(target, value))
#include <ck_fifo.h>
#include <ck_spinlock.h>
#include <ck_stack.h>
#undef ck_pr_fas_ptr

#include "locklab/delay_injector.hpp"
#include "platforms/native/read_mostly_peers.hpp"
#include "structures/node_pool.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class ck_fas_peer : non_copyable {
public:
    [[nodiscard]] bool lock()
    {
        ck_spinlock_fas_lock(&word_);
        return true;
    }

    void unlock() { ck_spinlock_fas_unlock(&word_); }

protected:
    ck_spinlock_fas word_ = CK_SPINLOCK_FAS_INITIALIZER;
};

class ck_fas_backoff_peer : public ck_fas_peer {
public:
    [[nodiscard]] bool lock()
    {
        ck_spinlock_fas_lock_eb(&word_);
        return true;
    }
};

class ck_ticket_peer : non_copyable {
public:
    [[nodiscard]] bool lock()
    {
        ck_spinlock_ticket_lock(&tickets_);
        return true;
    }

    void unlock() { ck_spinlock_ticket_unlock(&tickets_); }

private:
    ck_spinlock_ticket tickets_ = CK_SPINLOCK_TICKET_INITIALIZER;
};

class pthread_spin_peer : non_copyable {
public:
    pthread_spin_peer() { pthread_spin_init(&lock_, PTHREAD_PROCESS_PRIVATE); }

    [[nodiscard]] bool lock() { return pthread_spin_lock(&lock_) == 0; }
    void unlock() { pthread_spin_unlock(&lock_); }

private:
    pthread_spinlock_t lock_{};
};

class pthread_mutex_peer : non_copyable {
public:
    static constexpr bool sleeps = true;

    [[nodiscard]] bool lock() { return pthread_mutex_lock(&mutex_) == 0; }
    void unlock() { pthread_mutex_unlock(&mutex_); }

private:
    pthread_mutex_t mutex_ = PTHREAD_MUTEX_INITIALIZER;
};

class posix_semaphore_peer : non_copyable {
public:
    void set_permits(u32 count) { sem_init(&semaphore_, 0, count); }

    [[nodiscard]] bool down()
    {
        while (sem_wait(&semaphore_) != 0) { // a signal came
        }
        return true;
    }

    [[nodiscard]] bool try_down() { return sem_trywait(&semaphore_) == 0; }
    void up() { sem_post(&semaphore_); }

private:
    sem_t semaphore_{};
};

class ck_mcs_peer : non_copyable {
public:
    struct alignas(cache_line) node : ck_spinlock_mcs {};

    [[nodiscard]] bool lock(node &self)
    {
        ck_spinlock_mcs_lock(&queue_, &self);
        return true;
    }

    void unlock(node &self) { ck_spinlock_mcs_unlock(&queue_, &self); }

private:
    ck_spinlock_mcs *queue_ = nullptr;
};

class ck_clh_peer : non_copyable {
    struct alignas(cache_line) flag : ck_spinlock_clh {};

public:
    struct node {
        flag first{};
        ck_spinlock_clh *mine = &first;
    };

    ck_clh_peer() { ck_spinlock_clh_init(&queue_, &first_); }

    [[nodiscard]] bool lock(node &self)
    {
        ck_spinlock_clh_lock(&queue_, self.mine);
        return true;
    }

    static void unlock(node &self) { ck_spinlock_clh_unlock(&self.mine); }

private:
    ck_spinlock_clh *queue_ = nullptr;
    flag first_{};
};

// It has no place for a delay, so the hold time is spent before each operation.
class ck_stack_peer : non_copyable {
public:
    using link = ck_stack_entry;
    using local = delay_injector;

    bool push(local &self, link &node)
    {
        self.dwell();
        ck_stack_push_mpmc(&stack_, &node);
        return true;
    }

    link *pop(local &self)
    {
        self.dwell();
        return ck_stack_pop_mpmc(&stack_);
    }

private:
    alignas(2 * sizeof(void *)) ck_stack stack_{};
};

// Its generation counts make it safe to reuse a node at once, as long as that stays mapped.
class ck_fifo_peer : non_copyable {
    struct alignas(cache_line) node : ck_fifo_mpmc_entry {};

public:
    static constexpr bool fifo = true;

    struct local : delay_injector {
        node_pool<node>::cache cache;
    };

    [[nodiscard]] bool prepare(arena &memory, const shape &size)
    {
        if (!pool_.prepare(memory, size))
            return false;
        ck_fifo_mpmc_init(&fifo_, pool_.take());
        return true;
    }

    answer put(local &self, u64 value)
    {
        node *fresh = pool_.take(self.cache);
        if (fresh == nullptr)
            return answer::no_memory;
        self.dwell();
        ck_fifo_mpmc_enqueue(&fifo_, fresh, reinterpret_cast<void *>(value));
        return answer::yes;
    }

    answer take(local &self, u64 &value)
    {
        ck_fifo_mpmc_entry *garbage = nullptr;
        void *taken = nullptr;
        self.dwell();
        if (!ck_fifo_mpmc_dequeue(&fifo_, &taken, &garbage))
            return answer::no;
        value = reinterpret_cast<u64>(taken);
        pool_.give(self.cache, *static_cast<node *>(garbage));
        return answer::yes;
    }

private:
    alignas(cache_line) ck_fifo_mpmc fifo_{};
    node_pool<node> pool_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
