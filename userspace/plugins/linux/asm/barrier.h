/* SPDX-License-Identifier: GPL-2.0-only */
/* The barriers of the kernel's memory model. Those for devices are taken for the same. */
#ifndef LOCKLAB_ASM_BARRIER_H
#define LOCKLAB_ASM_BARRIER_H

#include <locklab/operations.h>

#define __smp_mb() LOCKLAB_BARRIER(LOCKLAB_AS_FULL, LOCKLAB_NONE)
#define __smp_wmb() LOCKLAB_BARRIER(LOCKLAB_AS_RELAXED, LOCKLAB_WMB)
#define __smp_rmb() LOCKLAB_BARRIER(LOCKLAB_AS_RELAXED, LOCKLAB_RMB)
#define __smp_mb__before_atomic() LOCKLAB_BARRIER(LOCKLAB_AS_RELAXED, LOCKLAB_BEFORE_ATOMIC)
#define __smp_mb__after_atomic() LOCKLAB_BARRIER(LOCKLAB_AS_RELAXED, LOCKLAB_AFTER_ATOMIC)
#define smp_mb__after_spinlock() LOCKLAB_BARRIER(LOCKLAB_AS_RELAXED, LOCKLAB_AFTER_SPINLOCK)
#define smp_acquire__after_ctrl_dep() LOCKLAB_BARRIER(LOCKLAB_AS_ACQUIRE, LOCKLAB_NONE)
#define __mb() __smp_mb()
#define __wmb() __smp_wmb()
#define __rmb() __smp_rmb()

#define __smp_load_acquire(pointer) LOCKLAB_DO(LOCKLAB_LOAD, pointer, 0, 0, LOCKLAB_AS_ACQUIRE)
#define __smp_store_release(pointer, from) \
	((void)LOCKLAB_PUT(LOCKLAB_STORE, pointer, from, LOCKLAB_AS_RELEASE))

/* The generic one ends with a fence, which would order every earlier read too. */
#define smp_cond_load_acquire(pointer, condition) \
	({ \
		__typeof__(pointer) __watched = (pointer); \
		LOCKLAB_TYPE(__watched) VAL; \
		do { \
			VAL = __smp_load_acquire(__watched); \
		} while (!(condition)); \
		VAL; \
	})

/* The architecture's other headers use this. */
#define barrier_nospec() barrier()

#include <asm-generic/barrier.h>

#endif
