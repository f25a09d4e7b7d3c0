// SPDX-License-Identifier: GPL-2.0-only
//
// Reader-writer locks. As in glibc, they prefer readers unless their kind says otherwise.
#include <pthread.h>

#include "checker/posix/attributes.hpp"

namespace locklab::model {
namespace {

// Its word has a count of holds for each thread that reads; above those its writer's number; and
// above that a count of the writers that wait and keep readers out.
constexpr u32 bits_for_a_reader = 7;
constexpr u64 most_holds = (1U << bits_for_a_reader) - 1;
constexpr u64 one_writer = u64{1} << most_threads * bits_for_a_reader;
constexpr u64 one_waiter = one_writer << 4;

u64 as_reader()
{
    return u64{1} << caller().id() * bits_for_a_reader;
}

u64 as_writer()
{
    return (caller().id() + 1U) * one_writer;
}

cell word_of(const pthread_rwlock_t *lock)
{
    if (lock->__data.__flags > PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP)
        misuse("it uses a reader-writer lock that is not initialised, or is destroyed", lock);
    return hidden_long(lock);
}

// Nobody else can change these.
u64 own_read_holds(const pthread_rwlock_t *lock)
{
    return peek(word_of(lock)) / as_reader() & most_holds;
}

bool is_writer_of(const pthread_rwlock_t *lock)
{
    return peek(word_of(lock)) % one_waiter == as_writer();
}

bool try_to_read(const pthread_rwlock_t *lock)
{
    if (own_read_holds(lock) == most_holds)
        unmodelled("a thread that holds one lock over 127 times");
    const auto enter = [](u64 old, u64 own) { return old < one_writer ? old + own : old; };
    if (update(word_of(lock), acquire, enter, as_reader()) >= one_writer)
        return false;
    caller().tell("locks to read", lock);
    return true;
}

// `waits` is what it has added as a waiter.
bool try_to_write(const pthread_rwlock_t *lock, u64 waits = 0)
{
    const auto enter = [](u64 old, u64 own) { return old % one_waiter == 0 ? old + own : old; };
    if (update(word_of(lock), acquire, enter, as_writer() - waits) % one_waiter != 0)
        return false;
    caller().tell("locks to write", lock);
    return true;
}

} // namespace

LOCKLAB_MODEL(int, pthread_rwlock_init, pthread_rwlock_t *lock,
              const pthread_rwlockattr_t *attributes)
{
    if (attributes != nullptr)
        require_usable(attributes);
    writes(lock);
    return pthread_rwlock_init(lock, attributes);
}

LOCKLAB_MODEL(int, pthread_rwlock_destroy, pthread_rwlock_t *lock)
{
    const cell word = word_of(lock);
    writes(lock);
    if (peek(word) != 0)
        misuse("it destroys a reader-writer lock that is locked", lock);
    lock->__data.__flags = ~0U;
    return 0;
}

LOCKLAB_MODEL(int, pthread_rwlock_tryrdlock, pthread_rwlock_t *lock)
{
    return try_to_read(lock) ? 0 : EBUSY;
}

LOCKLAB_MODEL(int, pthread_rwlock_trywrlock, pthread_rwlock_t *lock)
{
    return try_to_write(lock) ? 0 : EBUSY;
}

LOCKLAB_MODEL(int, pthread_rwlock_clockrdlock, pthread_rwlock_t *lock, clockid_t clock,
              const timespec *deadline)
{
    if (!is_valid(deadline))
        return EINVAL;
    return is_writer_of(lock) ? EDEADLK
                              : wait_until(clock, deadline, [&] { return try_to_read(lock); });
}

LOCKLAB_MODEL(int, pthread_rwlock_clockwrlock, pthread_rwlock_t *lock, clockid_t clock,
              const timespec *deadline)
{
    if (!is_valid(deadline))
        return EINVAL;
    if (is_writer_of(lock))
        return EDEADLK;
    const u64 waits =
        lock->__data.__flags == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP ? one_waiter : 0;
    if (waits != 0)
        add_to(word_of(lock), waits, relaxed);
    const int error = wait_until(clock, deadline, [&] { return try_to_write(lock, waits); });
    if (waits != 0 && error != 0)
        add_to(word_of(lock), -waits, relaxed);
    return error;
}

LOCKLAB_MODEL(int, pthread_rwlock_timedrdlock, pthread_rwlock_t *lock, const timespec *deadline)
{
    return locklab_model_pthread_rwlock_clockrdlock(lock, CLOCK_REALTIME, deadline);
}

LOCKLAB_MODEL(int, pthread_rwlock_timedwrlock, pthread_rwlock_t *lock, const timespec *deadline)
{
    return locklab_model_pthread_rwlock_clockwrlock(lock, CLOCK_REALTIME, deadline);
}

LOCKLAB_MODEL(int, pthread_rwlock_rdlock, pthread_rwlock_t *lock)
{
    return locklab_model_pthread_rwlock_timedrdlock(lock, nullptr);
}

LOCKLAB_MODEL(int, pthread_rwlock_wrlock, pthread_rwlock_t *lock)
{
    return locklab_model_pthread_rwlock_timedwrlock(lock, nullptr);
}

LOCKLAB_MODEL(int, pthread_rwlock_unlock, pthread_rwlock_t *lock)
{
    caller().tell("unlocks", lock);
    if (!is_writer_of(lock) && own_read_holds(lock) == 0)
        fail("release_by_non_holder", "a thread unlocks a lock that it does not hold");
    add_to(word_of(lock), -(is_writer_of(lock) ? as_writer() : as_reader()), release);
    return 0;
}

} // namespace locklab::model
