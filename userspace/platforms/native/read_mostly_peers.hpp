// SPDX-License-Identifier: GPL-2.0-only
//
// The peers of the read-mostly workload, for seam/locklab/peers.hpp. liburcu's readers are inlined,
// as the Kit's are.
#pragma once

#define _LGPL_SOURCE // NOLINT(bugprone-reserved-identifier): liburcu's own switch for that
#include <ck_brlock.h>
#include <ck_pflock.h>
#include <ck_rwlock.h>
#include <ck_sequence.h>
#include <ck_spinlock.h>
#include <pthread.h>
#include <urcu/urcu-memb.h>

#include "locklab/seam.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class pthread_rwlock_peer : non_copyable {
public:
    static constexpr bool sleeps = true;

    [[nodiscard]] bool lock() { return pthread_rwlock_wrlock(&lock_) == 0; }
    void unlock() { pthread_rwlock_unlock(&lock_); }
    [[nodiscard]] bool lock_shared() { return pthread_rwlock_rdlock(&lock_) == 0; }
    void unlock_shared() { unlock(); }

private:
    pthread_rwlock_t lock_ = PTHREAD_RWLOCK_INITIALIZER;
};

class ck_rwlock_peer : non_copyable {
public:
    [[nodiscard]] bool lock()
    {
        ck_rwlock_write_lock(&lock_);
        return true;
    }

    void unlock() { ck_rwlock_write_unlock(&lock_); }
    void lock_shared() { ck_rwlock_read_lock(&lock_); }
    void unlock_shared() { ck_rwlock_read_unlock(&lock_); }

private:
    ck_rwlock lock_{};
};

class ck_pflock_peer : non_copyable {
public:
    [[nodiscard]] bool lock()
    {
        ck_pflock_write_lock(&lock_);
        return true;
    }

    void unlock() { ck_pflock_write_unlock(&lock_); }
    void lock_shared() { ck_pflock_read_lock(&lock_); }
    void unlock_shared() { ck_pflock_read_unlock(&lock_); }

private:
    ck_pflock lock_{};
};

class ck_brlock_peer : non_copyable {
public:
    struct alignas(2 * cache_line) node : ck_brlock_reader {};

    void enrol(node &self, u32 /*id*/) { ck_brlock_read_register(&lock_, &self); }

    [[nodiscard]] bool lock(node & /*self*/)
    {
        ck_brlock_write_lock(&lock_);
        return true;
    }

    void unlock(node & /*self*/) { ck_brlock_write_unlock(&lock_); }
    void lock_shared(node &self) { ck_brlock_read_lock(&lock_, &self); }
    static void unlock_shared(node &self) { ck_brlock_read_unlock(&self); }

private:
    ck_brlock lock_{};
};

class ck_sequence_peer : non_copyable {
public:
    [[nodiscard]] bool lock()
    {
        ck_spinlock_fas_lock(&writers_);
        ck_sequence_write_begin(&count_);
        return true;
    }

    void unlock()
    {
        ck_sequence_write_end(&count_);
        ck_spinlock_fas_unlock(&writers_);
    }

    u32 read_begin() const { return ck_sequence_read_begin(&count_); }
    bool read_valid(u32 began) const { return !ck_sequence_read_retry(&count_, began); }

private:
    ck_sequence count_{};
    ck_spinlock_fas writers_{};
};

class urcu_peer {
public:
    struct node {
        bool registered = false;
    };

    static void read_lock(node &self)
    {
        if (!self.registered) [[unlikely]]
            register_thread(self);
        urcu_memb_read_lock();
    }

    static void read_unlock(node & /*self*/) { urcu_memb_read_unlock(); }

    [[nodiscard]] static bool synchronize()
    {
        urcu_memb_synchronize_rcu();
        return true;
    }

private:
    struct registration : non_copyable {
        registration() { urcu_memb_register_thread(); }
        ~registration() { urcu_memb_unregister_thread(); }
    };

    // Only the reader's own thread can do this.
    [[gnu::noinline]] static void register_thread(node &self)
    {
        thread_local const registration until_it_ends;
        self.registered = true;
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
