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

#include "platforms/native/read_mostly_peers.hpp"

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

} // namespace locklab::inline LOCKLAB_PLATFORM
