// SPDX-License-Identifier: GPL-2.0-only
/* Mutexes and reader-writer semaphores, and the counts that take a lock as they reach zero. */
#include "internal.h"

#define mutex_initialiser __MUTEX_INITIALIZER((*lock))
#define rw_semaphore_initialiser __RWSEM_INITIALIZER((*lock))

#define SLEEPING_LOCK(name, type, kind) \
	PROVIDE(int, name, struct type *lock) \
	{ \
		might_sleep(); \
		require_initialised(lock, type##_initialiser); \
		locklab_linux_lock(lock, kind); \
		return 0; \
	}

SLEEPING_LOCK(mutex_lock, mutex, LOCKLAB_EXCLUSIVE)
SLEEPING_LOCK(mutex_lock_io, mutex, LOCKLAB_EXCLUSIVE)
SLEEPING_LOCK(mutex_lock_interruptible, mutex, LOCKLAB_EXCLUSIVE)
SLEEPING_LOCK(mutex_lock_killable, mutex, LOCKLAB_EXCLUSIVE)
SLEEPING_LOCK(down_read, rw_semaphore, LOCKLAB_READER)
SLEEPING_LOCK(down_read_interruptible, rw_semaphore, LOCKLAB_READER)
SLEEPING_LOCK(down_read_killable, rw_semaphore, LOCKLAB_READER)
SLEEPING_LOCK(down_write, rw_semaphore, LOCKLAB_WRITER)
SLEEPING_LOCK(down_write_killable, rw_semaphore, LOCKLAB_WRITER)

static void set_up_mutex(struct mutex *lock)
{
	*lock = (struct mutex)mutex_initialiser;
}

PROVIDE(void, __mutex_init, struct mutex *lock)
{
	set_up_mutex(lock);
}

PROVIDE(void, mutex_init_generic, struct mutex *lock)
{
	set_up_mutex(lock);
}

int __weak mutex_trylock(struct mutex *lock)
{
	require(in_task(), "sleep_in_atomic", "a handler tries to take a mutex");
	return locklab_linux_try_lock(lock, LOCKLAB_EXCLUSIVE);
}

/* If it has had a waiter, the kernel's goes on to use the mutex after it has let go. */
void __weak mutex_unlock(struct mutex *lock)
{
	locklab_linux_unlock(lock, LOCKLAB_EXCLUSIVE);
	hidden_load(lock->wait_lock.raw_lock.val.counter, RELAXED);
}

bool __weak mutex_is_locked(struct mutex *lock)
{
	return READ_ONCE(*(u32 *)lock);
}

void __weak __init_rwsem(struct rw_semaphore *lock, const char *name, struct lock_class_key *key)
{
	*lock = (struct rw_semaphore)rw_semaphore_initialiser;
}

int __weak down_read_trylock(struct rw_semaphore *lock)
{
	return locklab_linux_try_lock(lock, LOCKLAB_READER);
}

int __weak down_write_trylock(struct rw_semaphore *lock)
{
	return locklab_linux_try_lock(lock, LOCKLAB_WRITER);
}

void __weak up_read(struct rw_semaphore *lock)
{
	locklab_linux_unlock(lock, LOCKLAB_READER);
}

void __weak up_write(struct rw_semaphore *lock)
{
	locklab_linux_unlock(lock, LOCKLAB_WRITER);
}

void __weak downgrade_write(struct rw_semaphore *lock)
{
	locklab_linux_downgrade(lock);
}

void __weak refcount_warn_saturate(refcount_t *count, enum refcount_saturation_type what)
{
	tell("saturates", count);
	locklab_linux_fail("refcount", what == REFCOUNT_ADD_UAF ?
					       "it adds to a refcount that is 0" :
				       what == REFCOUNT_SUB_UAF ?
					       "a refcount underflows" :
				       what == REFCOUNT_DEC_LEAK ?
					       "refcount_dec() reaches 0, which leaks the object" :
					       "a refcount overflows");
}

bool __weak refcount_dec_if_one(refcount_t *count)
{
	return atomic_cmpxchg_release(&count->refs, 1, 0) == 1;
}

bool __weak refcount_dec_not_one(refcount_t *count)
{
	int old = atomic_read(&count->refs);

	do {
		if (old == 1)
			return false;
		if (!old)
			refcount_warn_saturate(count, REFCOUNT_SUB_UAF);
	} while (!atomic_try_cmpxchg_release(&count->refs, &old, old - 1));
	return true;
}

#define PUT_AND_LOCK(name, type, take, release) \
	bool __weak name(refcount_t *count, typeof(type) *lock) \
	{ \
		if (refcount_dec_not_one(count)) \
			return false; \
		take(lock); \
		if (refcount_dec_and_test(count)) \
			return true; \
		release(lock); \
		return false; \
	}

PUT_AND_LOCK(refcount_dec_and_lock, spinlock_t, spin_lock, spin_unlock)
PUT_AND_LOCK(refcount_dec_and_mutex_lock, struct mutex, mutex_lock, mutex_unlock)

PROVIDE(int, _atomic_dec_and_lock, atomic_t *count, spinlock_t *lock)
{
	if (atomic_add_unless(count, -1, 1))
		return 0;
	spin_lock(lock);
	if (atomic_dec_and_test(count))
		return 1;
	spin_unlock(lock);
	return 0;
}

PROVIDE(int, atomic_dec_and_lock, atomic_t *count, spinlock_t *lock)
{
	return provided__atomic_dec_and_lock(count, lock);
}
