/* SPDX-License-Identifier: GPL-2.0-only */
/* Exchanges. The kernel makes the try_ forms from these. */
#ifndef LOCKLAB_ASM_CMPXCHG_H
#define LOCKLAB_ASM_CMPXCHG_H

#include <asm/barrier.h>

#define LOCKLAB_CMPXCHG(pointer, old, from, order) \
	LOCKLAB_DO(LOCKLAB_COMPARE, pointer, LOCKLAB_BITS(pointer, from), \
		   LOCKLAB_BITS(pointer, old), order)

#define arch_xchg(pointer, from) LOCKLAB_PUT(LOCKLAB_EXCHANGE, pointer, from, LOCKLAB_AS_FULL)
#define arch_xchg_relaxed(pointer, from) \
	LOCKLAB_PUT(LOCKLAB_EXCHANGE, pointer, from, LOCKLAB_AS_RELAXED)
#define arch_xchg_acquire(pointer, from) \
	LOCKLAB_PUT(LOCKLAB_EXCHANGE, pointer, from, LOCKLAB_AS_ACQUIRE)
#define arch_xchg_release(pointer, from) \
	LOCKLAB_PUT(LOCKLAB_EXCHANGE, pointer, from, LOCKLAB_AS_RELEASE)

#define arch_cmpxchg(pointer, old, from) LOCKLAB_CMPXCHG(pointer, old, from, LOCKLAB_AS_FULL)
#define arch_cmpxchg_relaxed(pointer, old, from) \
	LOCKLAB_CMPXCHG(pointer, old, from, LOCKLAB_AS_RELAXED)
#define arch_cmpxchg_acquire(pointer, old, from) \
	LOCKLAB_CMPXCHG(pointer, old, from, LOCKLAB_AS_ACQUIRE)
#define arch_cmpxchg_release(pointer, old, from) \
	LOCKLAB_CMPXCHG(pointer, old, from, LOCKLAB_AS_RELEASE)

#define arch_cmpxchg64 arch_cmpxchg
#define arch_cmpxchg64_relaxed arch_cmpxchg_relaxed
#define arch_cmpxchg64_acquire arch_cmpxchg_acquire
#define arch_cmpxchg64_release arch_cmpxchg_release
#define arch_cmpxchg_local arch_cmpxchg_relaxed
#define arch_cmpxchg64_local arch_cmpxchg_relaxed
#define arch_sync_cmpxchg arch_cmpxchg

#endif
