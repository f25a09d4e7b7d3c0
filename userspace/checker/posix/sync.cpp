// SPDX-License-Identifier: GPL-2.0-only
//
// Mutexes, condition variables, semaphores and their kin, each in the memory of its own type.
#include <pthread.h>
#include <semaphore.h>
#include <threads.h>

#include <cerrno>

#include "checker/posix/library.hpp"

namespace locklab::model {
namespace {

// A reader-writer lock's word counts its readers, or has this and its writer's number.
constexpr u64 writer = 1U << 30;

u64 own_number()
{
    return caller().id() + 1U;
}

u64 load(cell word, memory_order order = relaxed)
{
    return perform({verb::load, word, order}).found;
}

bool replace(cell word, u64 expected, u64 desired)
{
    return !perform({.what = verb::compare_exchange,
                     .target = word,
                     .order = acquire,
                     .operand = desired,
                     .expected = expected})
                .failed;
}

template <class T>
int clear(T *object)
{
    touch(verb::write, {object, sizeof(T), form::opaque});
    std::memset(object, 0, sizeof(T));
    return 0;
}

// A call with a deadline either succeeds at once or times out, which covers every schedule.
int or_time_out(bool succeeded, const timespec *deadline)
{
    if (!succeeded && time_of(deadline) != never)
        caller().pass_time_until(time_of(deadline));
    return succeeded ? 0 : ETIMEDOUT;
}

// True if that was only one more level of a recursive mutex.
bool is_taken_again(pthread_mutex_t *mutex)
{
    if (mutex->__data.__kind != PTHREAD_MUTEX_RECURSIVE || load(hidden_word(mutex)) != own_number())
        return false;
    set(&mutex->__data.__count, mutex->__data.__count + 1);
    return true;
}

bool try_to_read(pthread_rwlock_t *lock)
{
    return update(hidden_word(lock), acquire,
                  [](u64 old, u64) { return old >= writer ? old : old + 1; }) < writer;
}

bool try_to_lower(sem_t *semaphore)
{
    return update(hidden_word(semaphore), acquire,
                  [](u64 old, u64) { return old != 0 ? old - 1 : old; }) != 0;
}

// A word that goes from 0 through `begun` to `done`. True for the one thread that is to do the
// work.
bool is_first(cell word, u64 begun, u64 done)
{
    bool first = false;
    caller().block_until(
        [&] { return (load(word, acquire) & done) != 0 || (first = replace(word, 0, begun)); });
    return first;
}

} // namespace

LOCKLAB_MODEL(int, pthread_mutex_init, pthread_mutex_t *mutex,
              const pthread_mutexattr_t *attributes)
{
    clear(mutex);
    return attributes != nullptr ? pthread_mutexattr_gettype(attributes, &mutex->__data.__kind) : 0;
}

LOCKLAB_MODEL(int, pthread_mutexattr_init, pthread_mutexattr_t *attributes)
{
    return clear(attributes);
}

LOCKLAB_MODEL(int, pthread_mutexattr_settype, pthread_mutexattr_t *attributes, int type)
{
    clear(attributes);
    return pthread_mutexattr_settype(attributes, type);
}

LOCKLAB_MODEL(int, pthread_mutex_lock, pthread_mutex_t *mutex)
{
    if (mutex->__data.__kind == PTHREAD_MUTEX_ERRORCHECK &&
        load(hidden_word(mutex)) == own_number())
        return EDEADLK;
    if (!is_taken_again(mutex))
        caller().lock(hidden_word(mutex));
    return 0;
}

LOCKLAB_MODEL(int, pthread_mutex_trylock, pthread_mutex_t *mutex)
{
    return is_taken_again(mutex) || caller().try_lock(hidden_word(mutex)) ? 0 : EBUSY;
}

LOCKLAB_MODEL(int, pthread_mutex_timedlock, pthread_mutex_t *mutex, const timespec *deadline)
{
    return or_time_out(locklab_model_pthread_mutex_trylock(mutex) == 0, deadline);
}

LOCKLAB_MODEL(int, pthread_mutex_clocklock, pthread_mutex_t *mutex, clockid_t /*clock*/,
              const timespec *deadline)
{
    return locklab_model_pthread_mutex_timedlock(mutex, deadline);
}

LOCKLAB_MODEL(int, pthread_mutex_unlock, pthread_mutex_t *mutex)
{
    if (mutex->__data.__kind == PTHREAD_MUTEX_ERRORCHECK &&
        load(hidden_word(mutex)) != own_number())
        return EPERM;
    if (mutex->__data.__count != 0 && peek(hidden_word(mutex)) == own_number())
        set(&mutex->__data.__count, mutex->__data.__count - 1);
    else
        caller().unlock(hidden_word(mutex));
    return 0;
}

// It races with any use that is not over.
LOCKLAB_MODEL(int, pthread_mutex_destroy, u32 *word)
{
    return clear(word);
}

LOCKLAB_MODEL_AS(pthread_spin_init, pthread_mutex_destroy);
LOCKLAB_MODEL_AS(pthread_spin_destroy, pthread_mutex_destroy);
LOCKLAB_MODEL_AS(pthread_rwlock_init, pthread_mutex_destroy);
LOCKLAB_MODEL_AS(pthread_rwlock_destroy, pthread_mutex_destroy);
LOCKLAB_MODEL_AS(sem_destroy, pthread_mutex_destroy);

LOCKLAB_MODEL(int, pthread_spin_lock, pthread_spinlock_t *lock)
{
    caller().lock(hidden_word(lock));
    return 0;
}

LOCKLAB_MODEL(int, pthread_spin_trylock, pthread_spinlock_t *lock)
{
    return caller().try_lock(hidden_word(lock)) ? 0 : EBUSY;
}

LOCKLAB_MODEL(int, pthread_spin_unlock, pthread_spinlock_t *lock)
{
    caller().unlock(hidden_word(lock));
    return 0;
}

LOCKLAB_MODEL(int, pthread_rwlock_rdlock, pthread_rwlock_t *lock)
{
    caller().block_until([&] { return try_to_read(lock); });
    caller().tell("locks to read", lock);
    return 0;
}

LOCKLAB_MODEL(int, pthread_rwlock_tryrdlock, pthread_rwlock_t *lock)
{
    return try_to_read(lock) ? 0 : EBUSY;
}

LOCKLAB_MODEL(int, pthread_rwlock_wrlock, pthread_rwlock_t *lock)
{
    caller().block_until([&] { return replace(hidden_word(lock), 0, writer + own_number()); });
    caller().tell("locks to write", lock);
    return 0;
}

LOCKLAB_MODEL(int, pthread_rwlock_trywrlock, pthread_rwlock_t *lock)
{
    return replace(hidden_word(lock), 0, writer + own_number()) ? 0 : EBUSY;
}

LOCKLAB_MODEL(int, pthread_rwlock_timedrdlock, pthread_rwlock_t *lock, const timespec *deadline)
{
    return or_time_out(try_to_read(lock), deadline);
}

LOCKLAB_MODEL(int, pthread_rwlock_timedwrlock, pthread_rwlock_t *lock, const timespec *deadline)
{
    return or_time_out(replace(hidden_word(lock), 0, writer + own_number()), deadline);
}

LOCKLAB_MODEL(int, pthread_rwlock_clockrdlock, pthread_rwlock_t *lock, clockid_t /*clock*/,
              const timespec *deadline)
{
    return locklab_model_pthread_rwlock_timedrdlock(lock, deadline);
}

LOCKLAB_MODEL(int, pthread_rwlock_clockwrlock, pthread_rwlock_t *lock, clockid_t /*clock*/,
              const timespec *deadline)
{
    return locklab_model_pthread_rwlock_timedwrlock(lock, deadline);
}

LOCKLAB_MODEL(int, pthread_rwlock_unlock, pthread_rwlock_t *lock)
{
    caller().tell("unlocks", lock);
    const u64 was = update(hidden_word(lock), release,
                           [](u64 old, u64) { return old >= writer ? 0 : old - 1; });
    if (was == 0 || (was >= writer && was != writer + own_number()))
        fail("release_by_non_holder", "a thread unlocks a lock that it does not hold");
    return 0;
}

LOCKLAB_MODEL(int, pthread_cond_timedwait, pthread_cond_t *condition, pthread_mutex_t *mutex,
              const timespec *deadline)
{
    const caller self;
    const nanoseconds until = time_of(deadline);
    self.wait_on_condition(hidden_word(condition), hidden_word(mutex), until);
    return self.clock() >= until ? ETIMEDOUT : 0;
}

LOCKLAB_MODEL(int, pthread_cond_clockwait, pthread_cond_t *condition, pthread_mutex_t *mutex,
              clockid_t /*clock*/, const timespec *deadline)
{
    return locklab_model_pthread_cond_timedwait(condition, mutex, deadline);
}

LOCKLAB_MODEL(int, pthread_cond_wait, pthread_cond_t *condition, pthread_mutex_t *mutex)
{
    return locklab_model_pthread_cond_timedwait(condition, mutex, nullptr);
}

// The read shows a signal on a condition variable that is gone.
LOCKLAB_MODEL(int, pthread_cond_signal, pthread_cond_t *condition)
{
    touch(verb::read, {condition, sizeof(u32), form::opaque});
    wake(hidden_word(condition), 1, caller().here());
    return 0;
}

LOCKLAB_MODEL(int, pthread_cond_broadcast, pthread_cond_t *condition)
{
    touch(verb::read, {condition, sizeof(u32), form::opaque});
    wake(hidden_word(condition), most_threads, caller().here());
    return 0;
}

// std::condition_variable::wait(unique_lock<mutex> &)
LOCKLAB_MODEL(void, _ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE,
              pthread_cond_t *condition, pthread_mutex_t **held)
{
    locklab_model_pthread_cond_wait(condition, *held);
}

LOCKLAB_MODEL_AS(_ZNSt18condition_variable10notify_oneEv, pthread_cond_signal);
LOCKLAB_MODEL_AS(_ZNSt18condition_variable10notify_allEv, pthread_cond_broadcast);
LOCKLAB_MODEL_AS(_ZNSt18condition_variableD1Ev, pthread_mutex_destroy);
LOCKLAB_MODEL_AS(pthread_cond_destroy, pthread_mutex_destroy);

LOCKLAB_MODEL(int, sem_init, sem_t *semaphore, int /*shared*/, unsigned count)
{
    set(reinterpret_cast<u32 *>(semaphore), count);
    return 0;
}

LOCKLAB_MODEL(int, sem_wait, sem_t *semaphore)
{
    caller().block_until([&] { return try_to_lower(semaphore); });
    caller().tell("has waited for", semaphore);
    return 0;
}

LOCKLAB_MODEL(int, sem_trywait, sem_t *semaphore)
{
    return try_to_lower(semaphore) ? 0 : fail_with(EAGAIN);
}

LOCKLAB_MODEL(int, sem_timedwait, sem_t *semaphore, const timespec *deadline)
{
    return or_time_out(try_to_lower(semaphore), deadline) == 0 ? 0 : fail_with(ETIMEDOUT);
}

LOCKLAB_MODEL(int, sem_post, sem_t *semaphore)
{
    caller().tell("posts", semaphore);
    perform({.what = verb::fetch_add,
             .target = hidden_word(semaphore),
             .order = release,
             .operand = 1});
    return 0;
}

LOCKLAB_MODEL(int, sem_getvalue, sem_t *semaphore, int *count)
{
    set(count, static_cast<int>(load(hidden_word(semaphore))));
    return 0;
}

// Its first word counts all arrivals, and its second has the number of a round.
LOCKLAB_MODEL(int, pthread_barrier_init, u32 *words, const void * /*attributes*/, unsigned count)
{
    set(&words[0], 0U);
    set(&words[1], count);
    return 0;
}

LOCKLAB_MODEL(int, pthread_barrier_wait, u32 *words)
{
    const u64 count = words[1];
    const u64 earlier =
        perform(
            {.what = verb::fetch_add, .target = hidden_word(words), .order = acq_rel, .operand = 1})
            .found;
    const u64 all = (earlier / count + 1) * count;
    if (earlier + 1 != all)
        caller().block_until([&] { return load(hidden_word(words), acquire) >= all; });
    caller().tell("passes", words);
    return earlier + 1 == all ? PTHREAD_BARRIER_SERIAL_THREAD : 0;
}

LOCKLAB_MODEL(int, pthread_once, pthread_once_t *once, void (*work)())
{
    if (is_first(hidden_word(once), 1, 2)) {
        work();
        perform({.what = verb::store, .target = hidden_word(once), .order = release, .operand = 2});
    }
    return 0;
}

// C11's have the same layout, and other numbers for their results.
LOCKLAB_MODEL(int, mtx_init, pthread_mutex_t *mutex, int type)
{
    clear(mutex);
    mutex->__data.__kind = (type & mtx_recursive) != 0 ? PTHREAD_MUTEX_RECURSIVE : 0;
    return thrd_success;
}

LOCKLAB_MODEL(int, mtx_trylock, pthread_mutex_t *mutex)
{
    return locklab_model_pthread_mutex_trylock(mutex) == 0 ? thrd_success : thrd_busy;
}

LOCKLAB_MODEL(int, mtx_timedlock, pthread_mutex_t *mutex, const timespec *deadline)
{
    return locklab_model_pthread_mutex_timedlock(mutex, deadline) == 0 ? thrd_success
                                                                       : thrd_timedout;
}

LOCKLAB_MODEL(int, cnd_timedwait, pthread_cond_t *condition, pthread_mutex_t *mutex,
              const timespec *deadline)
{
    return locklab_model_pthread_cond_timedwait(condition, mutex, deadline) == 0 ? thrd_success
                                                                                 : thrd_timedout;
}

LOCKLAB_MODEL_AS(mtx_lock, pthread_mutex_lock);
LOCKLAB_MODEL_AS(mtx_unlock, pthread_mutex_unlock);
LOCKLAB_MODEL_AS(mtx_destroy, pthread_mutex_destroy);
LOCKLAB_MODEL_AS(cnd_wait, pthread_cond_wait);
LOCKLAB_MODEL_AS(cnd_signal, pthread_cond_signal);
LOCKLAB_MODEL_AS(cnd_broadcast, pthread_cond_broadcast);
LOCKLAB_MODEL_AS(cnd_destroy, pthread_mutex_destroy);
LOCKLAB_MODEL_AS(call_once, pthread_once);

// Of a function's static variable. The compiler's own test reads the first byte.
LOCKLAB_MODEL(int, __cxa_guard_acquire, void *guard)
{
    return is_first(hidden_word(guard), 0x100, 1) ? 1 : 0;
}

LOCKLAB_MODEL(void, __cxa_guard_release, void *guard)
{
    perform({.what = verb::store, .target = hidden_word(guard), .order = release, .operand = 1});
}

} // namespace locklab::model
