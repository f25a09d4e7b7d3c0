/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * For the checker, this comes before libstdc++'s header of the same name. The waits of atomics,
 * latches, barriers and semaphores are judged by what the standard promises, and not by how one
 * version of one library spins, shares its futexes and counts its waiters.
 */
#pragma once
#pragma GCC system_header

#define __atomic_wait_address_v __unused_wait_address_v
#define __atomic_wait_address __unused_wait_address
#define __atomic_wait_address_bare __unused_wait_address_bare
#define __atomic_notify_address __unused_notify_address
#define __atomic_notify_address_bare __unused_notify_address_bare
#include_next <bits/atomic_wait.h>
#undef __atomic_wait_address_v
#undef __atomic_wait_address
#undef __atomic_wait_address_bare
#undef __atomic_notify_address
#undef __atomic_notify_address_bare

#if __cplusplus > 201703L
#include <locklab_waits.hpp>
#endif
