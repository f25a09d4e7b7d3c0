/* SPDX-License-Identifier: GPL-2.0-only */
/* A module's lock, as a subject of the checker: what locklab.ko would define. */
#ifndef LOCKLAB_LINUX_LOCK_H
#define LOCKLAB_LINUX_LOCK_H

#include_next <locklab_lock.h>
#include <locklab/c_lock.h>

int __weak locklab_register_lock_sized(const struct locklab_lock_ops *ops, size_t size)
{
	const struct locklab_c_subject lock = {
		.name = ops->name,
		.lock_size = ops->lock_size,
		.node_size = ops->node_size,
		.needs_masking = !(ops->flags & LOCKLAB_LOCK_SLEEPS),
		.init = ops->init,
		.init_node = ops->init_node,
		.lock = ops->lock,
		.unlock = ops->unlock,
		.try_lock = ops->try_lock,
		.lock_shared = ops->lock_shared,
		.unlock_shared = ops->unlock_shared,
	};

	locklab_add_c_subject(&lock);
	return 0;
}

void __weak locklab_unregister_lock(const struct locklab_lock_ops *ops)
{
}

/* The model has no watchdog: a wait that never ends is a violation. */
bool __weak locklab_keep_waiting(struct locklab_wait *wait)
{
	return true;
}

/* So nothing need count its tries, which would keep it from being explored exactly. */
#undef locklab_spin_until
#define locklab_spin_until(condition) \
	({ \
		while (!(condition)) \
			cpu_relax(); \
		true; \
	})

#endif
