// SPDX-License-Identifier: GPL-2.0-only
/* The kernel's own locks, behind calls that C++ can make. */
#include <linux/build_bug.h>
#include <linux/mutex.h>
#include <linux/percpu_counter.h>
#include <linux/rtmutex.h>
#include <linux/spinlock.h>

#include "seam.h"

static_assert(sizeof(raw_spinlock_t) <= sizeof(struct locklab_peer));
static_assert(sizeof(spinlock_t) <= sizeof(struct locklab_peer));
static_assert(sizeof(struct mutex) <= sizeof(struct locklab_peer));
static_assert(sizeof(struct rt_mutex) <= sizeof(struct locklab_peer));
static_assert(sizeof(struct percpu_counter) <= sizeof(struct locklab_peer));

void locklab_raw_spinlock_init(struct locklab_peer *peer)
{
	raw_spinlock_t *linux_raw_spinlock = (raw_spinlock_t *)peer;

	raw_spin_lock_init(linux_raw_spinlock);
}

unsigned long locklab_raw_spinlock_lock(struct locklab_peer *peer) __acquires(peer)
{
	unsigned long flags;

	raw_spin_lock_irqsave((raw_spinlock_t *)peer, flags);
	return flags;
}

void locklab_raw_spinlock_unlock(struct locklab_peer *peer, unsigned long flags) __releases(peer)
{
	raw_spin_unlock_irqrestore((raw_spinlock_t *)peer, flags);
}

void locklab_spinlock_init(struct locklab_peer *peer)
{
	spinlock_t *linux_spinlock = (spinlock_t *)peer;

	spin_lock_init(linux_spinlock);
}

unsigned long locklab_spinlock_lock(struct locklab_peer *peer) __acquires(peer)
{
	unsigned long flags;

	spin_lock_irqsave((spinlock_t *)peer, flags);
	return flags;
}

void locklab_spinlock_unlock(struct locklab_peer *peer, unsigned long flags) __releases(peer)
{
	spin_unlock_irqrestore((spinlock_t *)peer, flags);
}

void locklab_mutex_init(struct locklab_peer *peer)
{
	struct mutex *linux_mutex = (struct mutex *)peer;

	mutex_init(linux_mutex);
}

void locklab_mutex_lock(struct locklab_peer *peer)
{
	mutex_lock((struct mutex *)peer);
}

void locklab_mutex_unlock(struct locklab_peer *peer)
{
	mutex_unlock((struct mutex *)peer);
}

void locklab_rt_mutex_init(struct locklab_peer *peer)
{
	struct rt_mutex *linux_rt_mutex = (struct rt_mutex *)peer;

	rt_mutex_init(linux_rt_mutex);
}

void locklab_rt_mutex_lock(struct locklab_peer *peer)
{
	rt_mutex_lock((struct rt_mutex *)peer);
}

void locklab_rt_mutex_unlock(struct locklab_peer *peer)
{
	rt_mutex_unlock((struct rt_mutex *)peer);
}

bool locklab_percpu_counter_init(struct locklab_peer *peer)
{
	return !percpu_counter_init((struct percpu_counter *)peer, 0, GFP_KERNEL);
}

void locklab_percpu_counter_destroy(void *peer)
{
	percpu_counter_destroy(peer);
}

/* Masked, since in Linux 6.1 an addition is not safe against a handler that interrupts it. */
void locklab_percpu_counter_add(struct locklab_peer *peer, s32 batch)
{
	unsigned long flags;

	local_irq_save(flags);
	percpu_counter_add_batch((struct percpu_counter *)peer, 1, batch);
	local_irq_restore(flags);
}

s64 locklab_percpu_counter_read(struct locklab_peer *peer)
{
	return percpu_counter_read((struct percpu_counter *)peer);
}

s64 locklab_percpu_counter_sum(struct locklab_peer *peer)
{
	return percpu_counter_sum((struct percpu_counter *)peer);
}
