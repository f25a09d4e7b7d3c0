/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The generic queued lock, for code that uses arch_spinlock_t itself. A spinlock_t has its word, but
 * is the checker's own: see kernel/spinlock.c.
 */
#ifndef LOCKLAB_ASM_QSPINLOCK_H
#define LOCKLAB_ASM_QSPINLOCK_H

/* The checker's lock has its holder in the word, where Linux has 1. */
#define queued_spin_is_locked(lock) (atomic_read(&(lock)->val) != 0)

#include <asm-generic/qspinlock.h>

#endif
