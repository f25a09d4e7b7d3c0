/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The kernel's services, for C++ code that cannot include the kernel's headers.
 * seam/locklab/platform.hpp gives them the names that the core uses.
 */
#ifndef LOCKLAB_SEAM_H
#define LOCKLAB_SEAM_H

#include <linux/types.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Returned in two registers. */
struct locklab_irq_saved {
	unsigned long flags;
	void *cpu; /* LOCKLAB_CPU_WORDS of this CPU's own, zero at first */
};

#define LOCKLAB_CPU_WORDS 2

struct locklab_irq_saved locklab_irq_save(void);
void locklab_irq_restore(unsigned long flags);
bool locklab_irq_enabled(void);
unsigned int locklab_context(void);
unsigned int locklab_cpu(void);
__u64 locklab_now(void);
void locklab_breathe(void);
void locklab_yield(void);
void *locklab_allocate(unsigned long bytes);
void locklab_deallocate(void *block);

/* C++ cannot test a static key, so it tests this copy: see locklab_trace_refresh(). */
extern bool locklab_tracing;

void locklab_trace_contend(const char *name, __u32 index);
void locklab_trace_acquire(const char *name, __u32 index);
void locklab_trace_release(const char *name, __u32 index);
void locklab_contention_begin(void *lock);
void locklab_contention_end(void *lock, bool acquired);

/* Room for any of the kernel's locks, with every debugging option on. */
struct locklab_peer {
	__u64 words[40];
};

void locklab_raw_spinlock_init(struct locklab_peer *peer);
unsigned long locklab_raw_spinlock_lock(struct locklab_peer *peer);
void locklab_raw_spinlock_unlock(struct locklab_peer *peer, unsigned long flags);
void locklab_spinlock_init(struct locklab_peer *peer);
unsigned long locklab_spinlock_lock(struct locklab_peer *peer);
void locklab_spinlock_unlock(struct locklab_peer *peer, unsigned long flags);

#ifdef __cplusplus
}
#endif

#endif /* LOCKLAB_SEAM_H */
