// SPDX-License-Identifier: GPL-2.0-only
//
// Condition variables.
#include "checker/posix/attributes.hpp"
#include "checker/posix/mutexes.hpp"

namespace locklab::model {
namespace {

// Its first word has its clock, or else is no clock's. The read shows a use of one that is gone.
clockid_t clock_of(const pthread_cond_t *condition)
{
    const clockid_t clock = get(reinterpret_cast<const clockid_t *>(condition));
    if (!is_clock_for_waits(clock))
        misuse("it uses a condition variable that is not initialised, or is destroyed", condition);
    return clock;
}

// Its second word has that of its last wait.
void require_one_mutex(pthread_cond_t *condition, const pthread_mutex_t *mutex)
{
    const pthread_mutex_t **last = reinterpret_cast<const pthread_mutex_t **>(condition) + 1;
    if (get(last) == mutex)
        return;
    if (*last != nullptr && caller().has_sleepers(hidden_word(condition)))
        misuse("threads wait on one condition variable with two mutexes", condition);
    set(last, mutex);
}

} // namespace

LOCKLAB_MODEL(int, pthread_cond_init, pthread_cond_t *condition,
              const pthread_condattr_t *attributes)
{
    static_assert(CLOCK_REALTIME == 0, "that is what PTHREAD_COND_INITIALIZER gives");
    set(condition, {});
    if (attributes != nullptr) {
        require_usable(attributes);
        pthread_condattr_getclock(attributes, reinterpret_cast<clockid_t *>(condition));
    }
    return 0;
}

LOCKLAB_MODEL(int, pthread_cond_destroy, pthread_cond_t *condition)
{
    clock_of(condition);
    if (caller().has_sleepers(hidden_word(condition)))
        misuse("it destroys a condition variable that a thread waits on", condition);
    set(reinterpret_cast<clockid_t *>(condition), -1);
    return 0;
}

// Of a recursive mutex it gives up only one level. One that is woken too late may say either.
LOCKLAB_MODEL(int, pthread_cond_clockwait, pthread_cond_t *condition, pthread_mutex_t *mutex,
              clockid_t clock, const timespec *time)
{
    const caller self;
    clock_of(condition);
    if (!is_valid(time) || !is_clock_for_waits(clock))
        return EINVAL;
    if (const int error = require_held_for_wait(mutex))
        return error;
    require_one_mutex(condition, mutex);
    const nanoseconds deadline = deadline_at(clock, time);
    const awakening how = self.wait_on_condition(
        hidden_word(condition), mutex->__data.__count == 0 ? hidden_word(mutex) : cell{}, deadline);
    return how == awakening::timed_out || (self.clock() >= deadline && self.may()) ? ETIMEDOUT : 0;
}

LOCKLAB_MODEL(int, pthread_cond_timedwait, pthread_cond_t *condition, pthread_mutex_t *mutex,
              const timespec *deadline)
{
    return locklab_model_pthread_cond_clockwait(condition, mutex, clock_of(condition), deadline);
}

LOCKLAB_MODEL(int, pthread_cond_wait, pthread_cond_t *condition, pthread_mutex_t *mutex)
{
    return locklab_model_pthread_cond_timedwait(condition, mutex, nullptr);
}

LOCKLAB_MODEL(int, pthread_cond_signal, pthread_cond_t *condition)
{
    clock_of(condition);
    caller().wake_any(hidden_word(condition), 1);
    return 0;
}

LOCKLAB_MODEL(int, pthread_cond_broadcast, pthread_cond_t *condition)
{
    clock_of(condition);
    caller().wake_any(hidden_word(condition), most_threads);
    return 0;
}

LOCKLAB_MODEL_AS(cnd_destroy, pthread_cond_destroy);
LOCKLAB_MODEL_AS(cnd_signal, pthread_cond_signal);
LOCKLAB_MODEL_AS(cnd_broadcast, pthread_cond_broadcast);
LOCKLAB_MODEL_AS(_ZNSt18condition_variableD1Ev, pthread_cond_destroy);
LOCKLAB_MODEL_AS(_ZNSt18condition_variable10notify_oneEv, pthread_cond_signal);
LOCKLAB_MODEL_AS(_ZNSt18condition_variable10notify_allEv, pthread_cond_broadcast);

} // namespace locklab::model
