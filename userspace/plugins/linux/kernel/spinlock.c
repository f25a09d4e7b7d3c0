// SPDX-License-Identifier: GPL-2.0-only
/* Spinlocks and reader-writer locks, in each form. checker/linux/locks.cpp has their words. */
#include "internal.h"

#define LOCK_FORMS(op, type, kind) \
	void __weak _raw_##op##_lock(typeof(type) *lock) \
	{ \
		preempt_disable(); \
		locklab_linux_lock(lock, kind); \
	} \
	void __weak _raw_##op##_unlock(typeof(type) *lock) \
	{ \
		locklab_linux_unlock(lock, kind); \
		preempt_enable(); \
	} \
	int __weak _raw_##op##_trylock(typeof(type) *lock) \
	{ \
		preempt_disable(); \
		if (locklab_linux_try_lock(lock, kind)) \
			return 1; \
		preempt_enable(); \
		return 0; \
	} \
	void __weak _raw_##op##_lock_bh(typeof(type) *lock) \
	{ \
		local_bh_disable(); \
		_raw_##op##_lock(lock); \
	} \
	void __weak _raw_##op##_unlock_bh(typeof(type) *lock) \
	{ \
		_raw_##op##_unlock(lock); \
		local_bh_enable(); \
	} \
	void __weak _raw_##op##_lock_irq(typeof(type) *lock) \
	{ \
		local_irq_disable(); \
		_raw_##op##_lock(lock); \
	} \
	void __weak _raw_##op##_unlock_irq(typeof(type) *lock) \
	{ \
		_raw_##op##_unlock(lock); \
		local_irq_enable(); \
	} \
	unsigned long __weak _raw_##op##_lock_irqsave(typeof(type) *lock) \
	{ \
		unsigned long flags = arch_local_irq_save(); \
\
		_raw_##op##_lock(lock); \
		return flags; \
	} \
	void __weak _raw_##op##_unlock_irqrestore(typeof(type) *lock, unsigned long flags) \
	{ \
		_raw_##op##_unlock(lock); \
		local_irq_restore(flags); \
	}

LOCK_FORMS(spin, raw_spinlock_t, LOCKLAB_EXCLUSIVE)
LOCK_FORMS(read, rwlock_t, LOCKLAB_READER)
LOCK_FORMS(write, rwlock_t, LOCKLAB_WRITER)

int __weak _raw_spin_trylock_bh(raw_spinlock_t *lock)
{
	local_bh_disable();
	if (_raw_spin_trylock(lock))
		return 1;
	local_bh_enable();
	return 0;
}

PROVIDE(void, _raw_write_lock_nested, rwlock_t *lock)
{
	_raw_write_lock(lock);
}

static bool try_arch_lock(void *lock)
{
	return queued_spin_trylock(lock);
}

/* For arch_spin_lock(), if the user does not supply kernel/locking/qspinlock.c. */
void __weak queued_spin_lock_slowpath(struct qspinlock *lock, u32 value)
{
	locklab_linux_await(LOCKLAB_FOR_VALUE, try_arch_lock, lock);
}
