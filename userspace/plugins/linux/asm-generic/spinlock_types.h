/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A program that includes the generic ticket lock gets it under the names of the architecture's lock,
 * which the queued one has had until here.
 */
#ifndef LOCKLAB_ASM_GENERIC_SPINLOCK_TYPES_H
#define LOCKLAB_ASM_GENERIC_SPINLOCK_TYPES_H

#include <linux/spinlock.h>

#undef arch_spin_is_contended
#undef arch_spin_is_locked
#undef arch_spin_lock
#undef arch_spin_trylock
#undef arch_spin_unlock
#undef arch_spin_value_unlocked

/* Since Linux 6.13 the two locks have one type. */
#if !__has_include(<asm-generic/ticket_spinlock.h>)
#undef __ARCH_SPIN_LOCK_UNLOCKED
#define __ARCH_SPIN_LOCK_UNLOCKED ATOMIC_INIT(0)
#define arch_spinlock_t atomic_t
#endif

#endif
