/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The generic queued lock, for code that uses arch_spinlock_t itself. A spinlock_t has its word, but
 * is the checker's own: see kernel/spinlock.c.
 */
#ifndef LOCKLAB_ASM_QSPINLOCK_H
#define LOCKLAB_ASM_QSPINLOCK_H

#include <asm-generic/qspinlock.h>

#endif
