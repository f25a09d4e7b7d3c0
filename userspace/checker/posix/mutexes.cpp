// SPDX-License-Identifier: GPL-2.0-only
//
// Mutexes and spinlocks, each in the memory of its own type.
//
// Only its holder can make a lock's word that thread's own number, or take that away. So whether
// the caller holds it needs no event.
#include "checker/posix/mutexes.hpp"

#include <algorithm>

#include "checker/posix/attributes.hpp"

namespace locklab::model {
namespace {

// glibc's, but for the flags above it. As there, that of a destroyed mutex is negative.
int type_of(const pthread_mutex_t *mutex)
{
    constexpr unsigned known_flags = 0x3ff;
    if (static_cast<unsigned>(mutex->__data.__kind) > known_flags)
        misuse("it uses a mutex that is not initialised, or is destroyed", mutex);
    return mutex->__data.__kind & 3;
}

bool is_own(cell lock)
{
    return peek(lock) == caller().id() + 1U;
}

bool is_robust(const pthread_mutex_t *mutex)
{
    constexpr int robust_flag = 16;
    return (mutex->__data.__kind & robust_flag) != 0;
}

// Of a robust mutex: 0, EOWNERDEAD or ENOTRECOVERABLE. The mutex guards it.
int *health_of(pthread_mutex_t *mutex)
{
    return &mutex->__data.__owner;
}

void note_as_held(const pthread_mutex_t *old, pthread_mutex_t *now)
{
    auto *slot = std::ranges::find(own_variables().robust_mutexes, old);
    if (slot == std::end(own_variables().robust_mutexes))
        unmodelled("a thread that holds over 8 robust mutexes");
    set(slot, now);
}

// What a call that has taken it returns.
int after_taking(pthread_mutex_t *mutex)
{
    if (!is_robust(mutex))
        return 0;
    if (get(health_of(mutex)) != ENOTRECOVERABLE)
        return note_as_held(nullptr, mutex), *health_of(mutex);
    caller().unlock(hidden_word(mutex));
    return ENOTRECOVERABLE;
}

// A recursive one counts its levels after the first.
bool is_taken_again(pthread_mutex_t *mutex)
{
    if (type_of(mutex) != PTHREAD_MUTEX_RECURSIVE || !is_own(hidden_word(mutex)))
        return false;
    set(&mutex->__data.__count, mutex->__data.__count + 1);
    return true;
}

bool refuses_caller(const pthread_mutex_t *mutex)
{
    const int type = type_of(mutex);
    return (type == PTHREAD_MUTEX_RECURSIVE || type == PTHREAD_MUTEX_ERRORCHECK ||
            is_robust(mutex)) &&
           !is_own(hidden_word(mutex));
}

// glibc has no spinlock that is free and zero on every machine, so a mark says that it is ready.
struct spinlock {
    static constexpr u16 ready = 0x51c5;

    u16 holder;
    u16 mark;
};

cell holder_of(pthread_spinlock_t *lock)
{
    auto *it = reinterpret_cast<spinlock *>(const_cast<int *>(lock));
    if (it->mark != spinlock::ready)
        misuse("it uses a spinlock that is not initialised, or is destroyed", lock);
    return {&it->holder, sizeof(it->holder), form::hidden};
}

} // namespace

LOCKLAB_MODEL(int, pthread_mutex_init, pthread_mutex_t *mutex,
              const pthread_mutexattr_t *attributes)
{
    if (attributes != nullptr)
        require_usable(attributes);
    writes(mutex);
    return pthread_mutex_init(mutex, attributes);
}

// It races with any use that is not over.
LOCKLAB_MODEL(int, pthread_mutex_destroy, pthread_mutex_t *mutex)
{
    type_of(mutex);
    writes(mutex);
    if (peek(hidden_word(mutex)) != 0)
        misuse("it destroys a mutex that is locked", mutex);
    mutex->__data.__kind = -1;
    return 0;
}

LOCKLAB_MODEL(int, pthread_mutex_lock, pthread_mutex_t *mutex)
{
    if (type_of(mutex) == PTHREAD_MUTEX_ERRORCHECK && is_own(hidden_word(mutex)))
        return EDEADLK;
    if (is_taken_again(mutex))
        return 0;
    caller().lock(hidden_word(mutex));
    return after_taking(mutex);
}

LOCKLAB_MODEL(int, pthread_mutex_trylock, pthread_mutex_t *mutex)
{
    return is_taken_again(mutex)                   ? 0
           : caller().try_lock(hidden_word(mutex)) ? after_taking(mutex)
                                                   : EBUSY;
}

LOCKLAB_MODEL(int, pthread_mutex_clocklock, pthread_mutex_t *mutex, clockid_t clock,
              const timespec *deadline)
{
    if (is_clock_for_waits(clock) && type_of(mutex) == PTHREAD_MUTEX_ERRORCHECK &&
        is_own(hidden_word(mutex)))
        return EDEADLK;
    int result = EBUSY;
    const int error = wait_until(clock, deadline, [&] {
        return (result = locklab_model_pthread_mutex_trylock(mutex)) != EBUSY;
    });
    return error != 0 ? error : result;
}

LOCKLAB_MODEL(int, pthread_mutex_timedlock, pthread_mutex_t *mutex, const timespec *deadline)
{
    return locklab_model_pthread_mutex_clocklock(mutex, CLOCK_REALTIME, deadline);
}

LOCKLAB_MODEL(int, pthread_mutex_unlock, pthread_mutex_t *mutex)
{
    if (refuses_caller(mutex))
        return EPERM;
    if (is_own(hidden_word(mutex)) && mutex->__data.__count != 0)
        return set(&mutex->__data.__count, mutex->__data.__count - 1), 0;
    if (is_robust(mutex)) {
        note_as_held(mutex, nullptr);
        set(health_of(mutex), *health_of(mutex) != 0 ? ENOTRECOVERABLE : 0);
    }
    caller().unlock(hidden_word(mutex));
    return 0;
}

LOCKLAB_MODEL(int, pthread_mutex_consistent, pthread_mutex_t *mutex)
{
    if (!is_robust(mutex) || get(health_of(mutex)) != EOWNERDEAD)
        return EINVAL;
    set(health_of(mutex), 0);
    return 0;
}

int require_held_for_wait(const pthread_mutex_t *mutex)
{
    if (refuses_caller(mutex))
        return EPERM;
    if (!is_own(hidden_word(mutex)))
        misuse("it waits on a condition variable, and does not hold the mutex", mutex);
    if (is_robust(mutex))
        unmodelled("a wait on a condition variable with a robust mutex");
    return 0;
}

void abandon_robust_mutexes()
{
    for (pthread_mutex_t *each : own_variables().robust_mutexes) {
        if (each == nullptr)
            continue;
        set(health_of(each), EOWNERDEAD);
        set(&each->__data.__count, 0);
        caller().unlock(hidden_word(each));
    }
}

LOCKLAB_MODEL(int, pthread_spin_init, spinlock *lock)
{
    set(lock, {0, spinlock::ready});
    return 0;
}

LOCKLAB_MODEL(int, pthread_spin_destroy, pthread_spinlock_t *lock)
{
    const cell holder = holder_of(lock);
    writes(holder.address, sizeof(spinlock));
    if (peek(holder) != 0)
        misuse("it destroys a spinlock that is locked", lock);
    *lock = 0;
    return 0;
}

LOCKLAB_MODEL(int, pthread_spin_lock, pthread_spinlock_t *lock)
{
    caller().lock(holder_of(lock));
    return 0;
}

LOCKLAB_MODEL(int, pthread_spin_trylock, pthread_spinlock_t *lock)
{
    return caller().try_lock(holder_of(lock)) ? 0 : EBUSY;
}

LOCKLAB_MODEL(int, pthread_spin_unlock, pthread_spinlock_t *lock)
{
    caller().unlock(holder_of(lock));
    return 0;
}

LOCKLAB_MODEL_AS(mtx_lock, pthread_mutex_lock);
LOCKLAB_MODEL_AS(mtx_destroy, pthread_mutex_destroy);

} // namespace locklab::model
