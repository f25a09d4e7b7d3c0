// SPDX-License-Identifier: GPL-2.0-only
/* RCU and SRCU. The checker has the readers and the grace periods: see checker/linux/rcu.cpp. */
#include <linux/sched/task.h>

#include "source.h"

void __weak __rcu_read_lock(void)
{
	locklab_linux_rcu_nest(1);
}

void __weak __rcu_read_unlock(void)
{
	locklab_linux_rcu_nest(-1);
}

int __weak __srcu_read_lock(struct srcu_struct *domain)
{
	return locklab_linux_srcu_lock(domain);
}

void __weak __srcu_read_unlock(struct srcu_struct *domain, int index)
{
	locklab_linux_srcu_unlock(domain, index);
}

static void wait_for_readers(const void *domain)
{
	might_sleep();
	locklab_linux_tell("begins a grace period", domain, 0);
	locklab_linux_grace_period(domain, LOCKLAB_FOR_HANDLER);
	locklab_linux_tell("ends the grace period", domain, 0);
}

void __weak synchronize_rcu(void)
{
	wait_for_readers(NULL);
}

void __weak synchronize_rcu_expedited(void)
{
	wait_for_readers(NULL);
}

void __weak synchronize_srcu(struct srcu_struct *domain)
{
	wait_for_readers(domain);
}

void __weak synchronize_srcu_expedited(struct srcu_struct *domain)
{
	wait_for_readers(domain);
}

static void await_grace_period(struct source *source)
{
	locklab_linux_grace_period(source->owner, LOCKLAB_FOR_WORK);
}

static void begin_callback(struct source *source, struct call *call)
{
	tell("has had the grace period of", source->object);
}

static void run_callback(struct source *source, struct call *call)
{
	((rcu_callback_t)call->function)(call->argument);
}

static const struct source_kind callback_kind = {
	.if_unloaded = "an RCU callback can still run after module_exit",
	.context = LOCKLAB_IN_SOFTIRQ,
	.prepare = await_grace_period,
	.begin = begin_callback,
	.run = run_callback,
};

static const struct source_kind freeing_kind = {
	.context = LOCKLAB_IN_TASK,
	.prepare = await_grace_period,
	.begin = begin_callback,
	.run = run_callback,
};

static void call_later(const struct source_kind *kind, void *domain, void *head, struct call call)
{
	struct source *source = lock_source(source_of(head, kind));

	tell("asks for a grace period for", head);
	require(!arm(source, LOCKLAB_ANY_CPU), "misuse",
		"it queues an rcu_head that is queued already");
	*(void **)head = NULL; /* the kernel links it into a list */
	source->owner = domain;
	source->call = call;
	source->unprepared = true;
	unlock_source(source);
}

/* A task's memory is never freed here. */
PROVIDE(void, __put_task_struct, struct task_struct *task)
{
}

PROVIDE(void, __put_task_struct_rcu_cb, struct rcu_head *head)
{
}

void __weak call_rcu(struct rcu_head *head, rcu_callback_t function)
{
	if (function != provided___put_task_struct_rcu_cb)
		call_later(&callback_kind, NULL, head, (struct call){ function, head });
}

PROVIDE(void, call_rcu_hurry, struct rcu_head *head, rcu_callback_t function)
{
	call_rcu(head, function);
}

void __weak call_srcu(struct srcu_struct *domain, struct rcu_head *head, rcu_callback_t function)
{
	call_later(&callback_kind, domain, head, (struct call){ function, head });
}

static void free_after_grace_period(void *head, void *block)
{
	if (head)
		return call_later(&freeing_kind, NULL, head, (struct call){ kfree, block });
	synchronize_rcu();
	kfree(block);
}

static void wait_for_callbacks(const struct source_kind *kind, void *domain)
{
	might_sleep();
	for_each_source(source, kind) {
		if (lock_source(source)->owner == domain)
			unlock_and_flush(source);
		else
			unlock_source(source);
	}
}

void __weak rcu_barrier(void)
{
	wait_for_callbacks(&callback_kind, NULL);
	tell("has waited for all RCU callbacks", NULL);
}

PROVIDE(void, kvfree_rcu_barrier, void)
{
	wait_for_callbacks(&freeing_kind, NULL);
}

void __weak srcu_barrier(struct srcu_struct *domain)
{
	wait_for_callbacks(&callback_kind, domain);
}

void __weak cleanup_srcu_struct(struct srcu_struct *domain)
{
	might_sleep();
	for_each_source(source, &callback_kind) {
		require(lock_source(source)->owner != domain || !source->pending, "rcu_usage",
			"it cleans up an SRCU domain that still has a callback");
		unlock_source(source);
	}
}
