// SPDX-License-Identifier: GPL-2.0-only
//
// What C11 and C++ build their mutexes, condition variables and once flags on. Each gives 0 or an
// error, as its POSIX namesake does. A deadline may be null.
#pragma once

#include <pthread.h>

#include "checker/posix/library.hpp"

namespace locklab::model {

LOCKLAB_MODEL(int, pthread_mutex_init, pthread_mutex_t *mutex,
              const pthread_mutexattr_t *attributes);
LOCKLAB_MODEL(int, pthread_mutex_trylock, pthread_mutex_t *mutex);
LOCKLAB_MODEL(int, pthread_mutex_timedlock, pthread_mutex_t *mutex, const timespec *deadline);
LOCKLAB_MODEL(int, pthread_mutex_unlock, pthread_mutex_t *mutex);

int require_held_for_wait(const pthread_mutex_t *mutex);

// At a thread's end.
void abandon_robust_mutexes();

LOCKLAB_MODEL(int, pthread_cond_init, pthread_cond_t *condition,
              const pthread_condattr_t *attributes);
LOCKLAB_MODEL(int, pthread_cond_timedwait, pthread_cond_t *condition, pthread_mutex_t *mutex,
              const timespec *deadline);
LOCKLAB_MODEL(int, pthread_cond_broadcast, pthread_cond_t *condition);

} // namespace locklab::model
