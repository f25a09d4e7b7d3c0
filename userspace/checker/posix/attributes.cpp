// SPDX-License-Identifier: GPL-2.0-only
#include "checker/posix/attributes.hpp"

#include <pthread.h>

namespace locklab::model {

#define LOCKLAB_ATTRIBUTES(sort)                                                                   \
    LOCKLAB_MODEL(int, pthread_##sort##_init, pthread_##sort##_t *it)                              \
    {                                                                                              \
        writes(it);                                                                                \
        return pthread_##sort##_init(it);                                                          \
    }                                                                                              \
    LOCKLAB_MODEL(int, pthread_##sort##_destroy, pthread_##sort##_t *it)                           \
    {                                                                                              \
        require_usable(it);                                                                        \
        writes(it);                                                                                \
        std::memset(it, hooks::unwritten_byte, sizeof(*it));                                       \
        return 0;                                                                                  \
    }

#define LOCKLAB_ATTRIBUTE(sort, name, type)                                                        \
    LOCKLAB_MODEL(int, pthread_##sort##_set##name, pthread_##sort##_t *it, type value)             \
    {                                                                                              \
        require_usable(it);                                                                        \
        writes(it);                                                                                \
        return pthread_##sort##_set##name(it, value);                                              \
    }                                                                                              \
    LOCKLAB_MODEL(int, pthread_##sort##_get##name, const pthread_##sort##_t *it,                   \
                  std::add_pointer_t<type> value)                                                  \
    {                                                                                              \
        require_usable(it);                                                                        \
        writes(value);                                                                             \
        return pthread_##sort##_get##name(it, value);                                              \
    }

LOCKLAB_ATTRIBUTES(attr)
LOCKLAB_ATTRIBUTE(attr, stacksize, usize)
LOCKLAB_ATTRIBUTE(attr, detachstate, int)
LOCKLAB_ATTRIBUTE(attr, scope, int)
LOCKLAB_ATTRIBUTES(mutexattr)
LOCKLAB_ATTRIBUTE(mutexattr, type, int)
LOCKLAB_ATTRIBUTE(mutexattr, pshared, int)
LOCKLAB_ATTRIBUTE(mutexattr, protocol, int)
LOCKLAB_ATTRIBUTE(mutexattr, robust, int)
LOCKLAB_ATTRIBUTES(condattr)
LOCKLAB_ATTRIBUTE(condattr, clock, clockid_t)
LOCKLAB_ATTRIBUTE(condattr, pshared, int)
LOCKLAB_ATTRIBUTES(rwlockattr)
LOCKLAB_ATTRIBUTE(rwlockattr, kind_np, int)
LOCKLAB_ATTRIBUTE(rwlockattr, pshared, int)
LOCKLAB_ATTRIBUTES(barrierattr)

} // namespace locklab::model
