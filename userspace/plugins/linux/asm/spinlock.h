/* SPDX-License-Identifier: GPL-2.0-only */
/* The generic queued locks. */
#ifndef LOCKLAB_ASM_SPINLOCK_H
#define LOCKLAB_ASM_SPINLOCK_H

#include <asm/qspinlock.h>

#include <asm-generic/qrwlock.h>

#endif
