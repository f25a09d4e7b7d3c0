// SPDX-License-Identifier: GPL-2.0-only
/* Registers locks of each kind, right and wrong. It loads only if bad tables are refused. */
#include <linux/atomic.h>
#include <linux/ktime.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/slab.h>

#include <locklab_lock.h>

static bool leak;
module_param(leak, bool, 0400);
MODULE_PARM_DESC(leak, "Lose some memory, for kmemleak to find");

/* The word holds its holder's number, which each node got from init_node(). */
static void number_node(void *lock, void *node, unsigned int contender)
{
	*(unsigned int *)node = contender + 1;
}

static bool numbered_lock(void *lock, void *node)
{
	return locklab_spin_until(!atomic_cmpxchg_acquire(lock, 0, *(unsigned int *)node));
}

static void numbered_unlock(void *lock, void *node)
{
	WARN_ON_ONCE(atomic_xchg_release(lock, 0) != *(unsigned int *)node);
}

static void no_unlock(void *lock, void *node)
{
}

static void sleeping_init(void *lock)
{
	mutex_init((struct mutex *)lock);
}

static bool sleeping_lock(void *lock, void *node)
{
	mutex_lock(lock);
	return !node;
}

static void sleeping_unlock(void *lock, void *node)
{
	mutex_unlock(lock);
}

/* It may sleep, but not here: were its long wait to yield, the kernel would complain. */
static bool atomic_wait_lock(void *lock, void *node)
{
	bool taken;

	preempt_disable();
	taken = locklab_spin_until(!atomic_xchg(lock, 1));
	preempt_enable();
	return taken;
}

/* No one wait is too long, but together they would trip the hard lockup detector. */
static bool many_waits_lock(void *lock, void *node)
{
	int i;

	for (i = 0; i < 10; i++) {
		u64 end = ktime_get_ns() + NSEC_PER_SEC / 2;

		if (!locklab_spin_until(ktime_get_ns() >= end))
			return false;
	}
	return true;
}

/* The word is -1 under a writer, and otherwise counts the readers. */
static bool rw_try_lock(void *lock, void *node)
{
	return !atomic_cmpxchg_acquire(lock, 0, -1);
}

static bool rw_lock(void *lock, void *node)
{
	return locklab_spin_until(rw_try_lock(lock, node));
}

static void rw_unlock(void *lock, void *node)
{
	atomic_set_release(lock, 0);
}

static bool rw_lock_shared(void *lock, void *node)
{
	return locklab_spin_until(atomic_inc_unless_negative(lock));
}

static void rw_unlock_shared(void *lock, void *node)
{
	atomic_fetch_dec_release(lock);
}

static const struct locklab_lock_ops locks[] = {
	{ .owner = THIS_MODULE,
	  .name = "c_numbered",
	  .lock_size = sizeof(atomic_t),
	  .node_size = sizeof(unsigned int),
	  .init_node = number_node,
	  .lock = numbered_lock,
	  .unlock = numbered_unlock },
	{ .owner = THIS_MODULE,
	  .name = "checked",
	  .flags = LOCKLAB_LOCK_SLEEPS,
	  .lock_size = sizeof(struct mutex),
	  .init = sleeping_init,
	  .lock = sleeping_lock,
	  .unlock = sleeping_unlock },
	{ .owner = THIS_MODULE,
	  .name = "c_stuck",
	  .lock_size = sizeof(atomic_t),
	  .node_size = sizeof(unsigned int),
	  .init_node = number_node,
	  .lock = numbered_lock,
	  .unlock = no_unlock },
	{ .owner = THIS_MODULE,
	  .name = "c_sleeping",
	  .flags = LOCKLAB_LOCK_SLEEPS,
	  .lock_size = sizeof(struct mutex),
	  .init = sleeping_init,
	  .lock = sleeping_lock,
	  .unlock = sleeping_unlock },
	{ .owner = THIS_MODULE,
	  .name = "c_atomic_wait",
	  .flags = LOCKLAB_LOCK_SLEEPS,
	  .lock_size = sizeof(atomic_t),
	  .lock = atomic_wait_lock,
	  .unlock = no_unlock },
	{ .owner = THIS_MODULE,
	  .name = "c_rwlock",
	  .lock_size = sizeof(atomic_t),
	  .lock = rw_lock,
	  .unlock = rw_unlock,
	  .try_lock = rw_try_lock,
	  .lock_shared = rw_lock_shared,
	  .unlock_shared = rw_unlock_shared },
	{ .owner = THIS_MODULE,
	  .name = "c_many_waits",
	  .lock_size = 1,
	  .lock = many_waits_lock,
	  .unlock = no_unlock },
};

#define REFUSED(err, member, value) \
	({ \
		struct locklab_lock_ops ops = locks[0]; \
		int result; \
\
		ops.member = (value); \
		result = locklab_register_lock(&ops); \
		locklab_unregister_lock(&ops); \
		result == -(err); \
	})

static void unregister_all(void)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(locks); i++)
		locklab_unregister_lock(&locks[i]);
}
module_exit(unregister_all);

static int __init register_all(void)
{
	unsigned int i;
	int err = 0;

	if (!REFUSED(EEXIST, name, "ticket") || !REFUSED(EINVAL, name, NULL) ||
	    !REFUSED(EINVAL, name, "a.hpp") || !REFUSED(EINVAL, unlock, NULL) ||
	    !REFUSED(EINVAL, flags, 1U << 31) || !REFUSED(EINVAL, node_size, SIZE_MAX) ||
	    !REFUSED(EINVAL, lock_shared, rw_lock_shared))
		return -EPROTO;

	for (i = 0; leak && i < 8; i++)
		barrier_data(kmalloc(64, GFP_KERNEL));
	for (i = 0; i < ARRAY_SIZE(locks) && !err; i++)
		err = locklab_register_lock(&locks[i]);
	if (err)
		unregister_all();
	return err;
}
module_init(register_all);

MODULE_DESCRIPTION("Locks for locklab's tests");
MODULE_LICENSE("GPL");
