/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Takes the place of module.h, for a file that uses the C library too. Where both have a name, the
 * library's gets another.
 */
#ifndef LOCKLAB_LINUX_PROGRAM_H
#define LOCKLAB_LINUX_PROGRAM_H

#define fd_set libc_fd_set
#define dev_t libc_dev_t
#define nlink_t libc_nlink_t
#define timer_t libc_timer_t
#define loff_t libc_loff_t
#define blkcnt_t libc_blkcnt_t
#define int64_t libc_int64_t
#define uint64_t libc_uint64_t
#define u_int64_t libc_u_int64_t
#define sigset_t libc_sigset_t
#define sched_param libc_sched_param
#define tm libc_tm
#define timezone libc_timezone
#define sched_setscheduler libc_sched_setscheduler
#define timer_delete libc_timer_delete
#define abs libc_abs
#define ffs libc_ffs

#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <sys/types.h>

#undef fd_set
#undef dev_t
#undef nlink_t
#undef timer_t
#undef loff_t
#undef blkcnt_t
#undef int64_t
#undef uint64_t
#undef u_int64_t
#undef sigset_t
#undef sched_param
#undef tm
#undef timezone
#undef sched_setscheduler
#undef timer_delete
#undef abs
#undef ffs
#undef UINTPTR_MAX
#undef SIZE_MAX
#undef CLOCKS_PER_SEC
#undef TIMER_ABSTIME
#undef ITIMER_REAL
#undef ITIMER_VIRTUAL
#undef ITIMER_PROF
#undef __always_inline
#undef __BIG_ENDIAN
#undef __LITTLE_ENDIAN
#undef __attribute_const__
#undef __nonstring

#include <locklab/module.h>

#endif
