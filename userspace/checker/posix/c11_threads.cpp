// SPDX-License-Identifier: GPL-2.0-only
//
// <threads.h>. Its types are those of POSIX, with other numbers for their results.
#include <threads.h>

#include "checker/posix/mutexes.hpp"
#include "checker/posix/process.hpp"

namespace locklab::model {
namespace {

int as_c11(int error)
{
    return error == 0           ? thrd_success
           : error == EBUSY     ? thrd_busy
           : error == ETIMEDOUT ? thrd_timedout
                                : thrd_error;
}

} // namespace

LOCKLAB_MODEL(int, thrd_create, pthread_t *handle, void *(*body)(void *), void *argument)
{
    start_thread(handle, nullptr, {body, argument});
    return thrd_success;
}

// Its threads return an int.
LOCKLAB_MODEL(int, thrd_join, pthread_t handle, int *result)
{
    void *word = nullptr;
    const int error = join_thread(handle, &word);
    if (error == 0 && result != nullptr)
        set(result, static_cast<int>(reinterpret_cast<usize>(word)));
    return as_c11(error);
}

LOCKLAB_MODEL(int, mtx_init, pthread_mutex_t *mutex, int type)
{
    locklab_model_pthread_mutex_init(mutex, nullptr);
    mutex->__data.__kind = (type & mtx_recursive) != 0 ? PTHREAD_MUTEX_RECURSIVE : 0;
    return thrd_success;
}

LOCKLAB_MODEL(int, mtx_trylock, pthread_mutex_t *mutex)
{
    return as_c11(locklab_model_pthread_mutex_trylock(mutex));
}

LOCKLAB_MODEL(int, mtx_timedlock, pthread_mutex_t *mutex, const timespec *deadline)
{
    return as_c11(locklab_model_pthread_mutex_timedlock(mutex, deadline));
}

LOCKLAB_MODEL(int, mtx_unlock, pthread_mutex_t *mutex)
{
    return as_c11(locklab_model_pthread_mutex_unlock(mutex));
}

LOCKLAB_MODEL(int, cnd_init, pthread_cond_t *condition)
{
    return as_c11(locklab_model_pthread_cond_init(condition, nullptr));
}

LOCKLAB_MODEL(int, cnd_timedwait, pthread_cond_t *condition, pthread_mutex_t *mutex,
              const timespec *deadline)
{
    return as_c11(locklab_model_pthread_cond_timedwait(condition, mutex, deadline));
}

LOCKLAB_MODEL(int, cnd_wait, pthread_cond_t *condition, pthread_mutex_t *mutex)
{
    return locklab_model_cnd_timedwait(condition, mutex, nullptr);
}

} // namespace locklab::model
