// SPDX-License-Identifier: GPL-2.0-only
/* The kernel's own locks, behind calls that C++ can make. */
#include <linux/build_bug.h>
#include <linux/mutex.h>
#include <linux/percpu-rwsem.h>
#include <linux/percpu_counter.h>
#include <linux/rcupdate.h>
#include <linux/rtmutex.h>
#include <linux/rwsem.h>
#include <linux/semaphore.h>
#include <linux/seqlock.h>
#include <linux/spinlock.h>

#include "peers.h"

static_assert(sizeof(raw_spinlock_t) <= sizeof(struct locklab_peer));
static_assert(sizeof(spinlock_t) <= sizeof(struct locklab_peer));
static_assert(sizeof(struct mutex) <= sizeof(struct locklab_peer));
static_assert(sizeof(struct rt_mutex) <= sizeof(struct locklab_peer));
static_assert(sizeof(struct percpu_counter) <= sizeof(struct locklab_peer));
static_assert(sizeof(rwlock_t) <= sizeof(struct locklab_peer));
static_assert(sizeof(struct rw_semaphore) <= sizeof(struct locklab_peer));
static_assert(sizeof(struct percpu_rw_semaphore) <= sizeof(struct locklab_peer));
static_assert(sizeof(seqlock_t) <= sizeof(struct locklab_peer));
static_assert(sizeof(struct semaphore) <= sizeof(struct locklab_peer));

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

/* In Linux 6.1 an addition is not safe against a handler that interrupts it, unless it is masked. */
void locklab_percpu_counter_add(struct locklab_peer *peer, s64 amount, s32 batch, bool mask)
{
	unsigned long flags = 0;

	if (mask)
		local_irq_save(flags);
	percpu_counter_add_batch((struct percpu_counter *)peer, amount, batch);
	if (mask)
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

void locklab_spinlock_lock_bh(struct locklab_peer *peer) __acquires(peer)
{
	spin_lock_bh((spinlock_t *)peer);
}

void locklab_spinlock_unlock_bh(struct locklab_peer *peer) __releases(peer)
{
	spin_unlock_bh((spinlock_t *)peer);
}

void locklab_rwlock_init(struct locklab_peer *peer)
{
	rwlock_t *linux_rwlock = (rwlock_t *)peer;

	rwlock_init(linux_rwlock);
}

unsigned long locklab_rwlock_lock(struct locklab_peer *peer) __acquires(peer)
{
	unsigned long flags;

	write_lock_irqsave((rwlock_t *)peer, flags);
	return flags;
}

void locklab_rwlock_unlock(struct locklab_peer *peer, unsigned long flags) __releases(peer)
{
	write_unlock_irqrestore((rwlock_t *)peer, flags);
}

unsigned long locklab_rwlock_lock_shared(struct locklab_peer *peer) __acquires(peer)
{
	unsigned long flags;

	read_lock_irqsave((rwlock_t *)peer, flags);
	return flags;
}

void locklab_rwlock_unlock_shared(struct locklab_peer *peer, unsigned long flags) __releases(peer)
{
	read_unlock_irqrestore((rwlock_t *)peer, flags);
}

void locklab_rwsem_init(struct locklab_peer *peer)
{
	struct rw_semaphore *linux_rwsem = (struct rw_semaphore *)peer;

	init_rwsem(linux_rwsem);
}

void locklab_rwsem_lock(struct locklab_peer *peer)
{
	down_write((struct rw_semaphore *)peer);
}

void locklab_rwsem_unlock(struct locklab_peer *peer)
{
	up_write((struct rw_semaphore *)peer);
}

void locklab_rwsem_lock_shared(struct locklab_peer *peer)
{
	down_read((struct rw_semaphore *)peer);
}

void locklab_rwsem_unlock_shared(struct locklab_peer *peer)
{
	up_read((struct rw_semaphore *)peer);
}

bool locklab_percpu_rwsem_init(struct locklab_peer *peer)
{
	struct percpu_rw_semaphore *linux_percpu_rwsem = (struct percpu_rw_semaphore *)peer;

	return !percpu_init_rwsem(linux_percpu_rwsem);
}

void locklab_percpu_rwsem_destroy(void *peer)
{
	percpu_free_rwsem(peer);
}

void locklab_percpu_rwsem_lock(struct locklab_peer *peer)
{
	percpu_down_write((struct percpu_rw_semaphore *)peer);
}

void locklab_percpu_rwsem_unlock(struct locklab_peer *peer)
{
	percpu_up_write((struct percpu_rw_semaphore *)peer);
}

void locklab_percpu_rwsem_lock_shared(struct locklab_peer *peer)
{
	percpu_down_read((struct percpu_rw_semaphore *)peer);
}

void locklab_percpu_rwsem_unlock_shared(struct locklab_peer *peer)
{
	percpu_up_read((struct percpu_rw_semaphore *)peer);
}

void locklab_seqlock_init(struct locklab_peer *peer)
{
	seqlock_t *linux_seqlock = (seqlock_t *)peer;

	seqlock_init(linux_seqlock);
}

unsigned long locklab_seqlock_lock(struct locklab_peer *peer) __acquires(peer)
{
	unsigned long flags;

	write_seqlock_irqsave((seqlock_t *)peer, flags);
	return flags;
}

void locklab_seqlock_unlock(struct locklab_peer *peer, unsigned long flags) __releases(peer)
{
	write_sequnlock_irqrestore((seqlock_t *)peer, flags);
}

/* Not read_seqbegin(), which would wait for writers out of the watchdog's reach. */
unsigned int locklab_seqlock_read_begin(struct locklab_peer *peer)
{
	return raw_seqcount_begin(&((seqlock_t *)peer)->seqcount);
}

bool locklab_seqlock_read_valid(struct locklab_peer *peer, unsigned int began)
{
	return !read_seqretry((seqlock_t *)peer, began);
}

void locklab_rcu_read_lock(void) __acquires(RCU)
{
	rcu_read_lock();
}

void locklab_rcu_read_unlock(void) __releases(RCU)
{
	rcu_read_unlock();
}

void locklab_rcu_synchronize(void)
{
	synchronize_rcu();
}

void locklab_semaphore_init(struct locklab_peer *peer, int permits)
{
	sema_init((struct semaphore *)peer, permits);
}

void locklab_semaphore_down(struct locklab_peer *peer)
{
	down((struct semaphore *)peer);
}

bool locklab_semaphore_try_down(struct locklab_peer *peer)
{
	return !down_trylock((struct semaphore *)peer);
}

void locklab_semaphore_up(struct locklab_peer *peer)
{
	up((struct semaphore *)peer);
}
