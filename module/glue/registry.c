// SPDX-License-Identifier: GPL-2.0-only
/* Locks that other modules register: see locklab_lock.h. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/ctype.h>
#include <linux/slab.h>
#include <linux/wait.h>

#include "locklab.h"
#include "locklab_lock.h"
#include "registry.h"
#include "registry_core.h"

struct locklab_registration {
	struct list_head node; /* under locklab_catalog_sem */
	const struct locklab_lock_ops *ops;
	struct locklab_core_lock core;
	atomic_t runs;
};

DECLARE_RWSEM(locklab_catalog_sem);
static LIST_HEAD(registrations);
static DECLARE_WAIT_QUEUE_HEAD(run_ended);

int locklab_registry_init(void)
{
	const char *taken = locklab_core_add_built_in_locks();

	if (taken)
		pr_err("LOCKS: there is already a subject called %s\n", taken);
	return taken ? -EEXIST : 0;
}

static bool is_valid_name(const char *name)
{
	size_t length = 0;

	while (name && (isalnum(name[length]) || name[length] == '_'))
		length++;
	return length && length < LOCKLAB_NAME_SIZE && !name[length];
}

static const char *why_invalid(const struct locklab_lock_ops *ops)
{
	if (!is_valid_name(ops->name))
		return "its name must be 1 to 63 letters, digits and underscores";
	if (!ops->lock || !ops->unlock)
		return "it needs both lock and unlock";
	if (!ops->lock_shared != !ops->unlock_shared)
		return "it needs both lock_shared and unlock_shared, or neither";
	if (ops->flags & ~LOCKLAB_LOCK_SLEEPS)
		return "it has unknown flags";
	if (ops->lock_size > LOCKLAB_MAX_LOCK_SIZE || ops->node_size > LOCKLAB_MAX_NODE_SIZE)
		return "its lock_size or node_size is too large";
	return NULL;
}

int locklab_register_lock_sized(const struct locklab_lock_ops *given, size_t size)
{
	struct locklab_lock_ops whole = {}, *ops = &whole;
	struct locklab_registration *registration;
	const char *fault;
	int err;

	memcpy(ops, given, min(size, sizeof(*ops)));
	fault = why_invalid(ops);
	if (fault) {
		pr_notice("cannot register a lock: %s\n", fault);
		return -EINVAL;
	}
	registration = kzalloc(sizeof(*registration), GFP_KERNEL);
	if (!registration)
		return -ENOMEM;
	registration->ops = given;
	registration->core = (struct locklab_core_lock){
		.name = ops->name,
		.summary = ops->summary ?: "from another module",
		.sleeps = ops->flags & LOCKLAB_LOCK_SLEEPS,
		.lock_size = ops->lock_size,
		.node_size = ops->node_size,
		.init = ops->init,
		.init_node = ops->init_node,
		.lock = ops->lock,
		.unlock = ops->unlock,
		.try_lock = ops->try_lock,
		.lock_shared = ops->lock_shared,
		.unlock_shared = ops->unlock_shared,
	};

	down_write(&locklab_catalog_sem);
	err = locklab_core_add_lock(&registration->core);
	if (!err)
		list_add(&registration->node, &registrations);
	up_write(&locklab_catalog_sem);
	if (err) {
		pr_notice("cannot register %s: %s\n", ops->name,
			  err == -EEXIST ? "the name is taken" : "there are too many locks");
		kfree(registration);
	}
	return err;
}
EXPORT_SYMBOL_GPL(locklab_register_lock_sized);

#undef locklab_register_lock
int locklab_register_lock(const struct locklab_lock_ops *ops)
{
	return locklab_register_lock_sized(ops, offsetofend(struct locklab_lock_ops, unlock));
}
EXPORT_SYMBOL_GPL(locklab_register_lock);

void locklab_unregister_lock(const struct locklab_lock_ops *ops)
{
	struct locklab_registration *each, *found = NULL;

	down_write(&locklab_catalog_sem);
	list_for_each_entry(each, &registrations, node) {
		if (each->ops == ops)
			found = each;
	}
	if (found) {
		list_del(&found->node);
		locklab_core_remove_lock(&found->core);
	}
	up_write(&locklab_catalog_sem);

	/* Pairs with locklab_registration_put(). */
	wait_event_idle(run_ended, !found || !atomic_read_acquire(&found->runs));
	kfree(found);
}
EXPORT_SYMBOL_GPL(locklab_unregister_lock);

struct locklab_registration *locklab_registration_get(const char *name)
{
	struct locklab_registration *each;

	lockdep_assert_held(&locklab_catalog_sem);
	list_for_each_entry(each, &registrations, node) {
		struct module *owner = each->ops->owner;

		if (strcmp(each->core.name, name) != 0)
			continue;
		/* A module whose init fails is freed, whoever has a reference. */
		if ((owner && READ_ONCE(owner->state) != MODULE_STATE_LIVE) ||
		    !try_module_get(owner))
			return ERR_PTR(-ENOENT);
		atomic_inc(&each->runs);
		return each;
	}
	return NULL;
}

void locklab_registration_put(struct locklab_registration *registration)
{
	struct module *owner;

	if (!registration)
		return;
	owner = registration->ops->owner;
	if (atomic_dec_and_test(&registration->runs))
		wake_up_all(&run_ended);
	module_put(owner);
}

bool locklab_keep_waiting(struct locklab_wait *wait)
{
	BUILD_BUG_ON(ARRAY_SIZE(wait->opaque) != LOCKLAB_WAIT_WORDS);
	return locklab_core_keep_waiting(wait->opaque, preemptible());
}
EXPORT_SYMBOL_GPL(locklab_keep_waiting);
