// SPDX-License-Identifier: GPL-2.0-only
/*
 * The wait table behind the core's sleep_while() and wake: a futex for kernel
 * words. Its locks are raw, so that a wake may come from any context.
 */
#include <linux/hash.h>
#include <linux/hrtimer.h>
#include <linux/sched.h>
#include <linux/spinlock.h>

#include "seam.h"
#include "sleep.h"

#define TABLE_BITS 8

struct sleeper {
	struct list_head node; /* empty once woken */
	const u32 *word;
	struct task_struct *task;
};

static struct bucket {
	raw_spinlock_t lock;
	u32 unheard_wakes; /* those that found fewer sleepers than they could have woken */
	struct list_head sleepers;
} ____cacheline_aligned table[1 << TABLE_BITS];

void locklab_sleep_init(void)
{
	struct bucket *bucket;

	for (bucket = table; bucket < table + ARRAY_SIZE(table); bucket++) {
		raw_spin_lock_init(&bucket->lock);
		INIT_LIST_HEAD(&bucket->sleepers);
	}
}

/*
 * The word is read under the bucket's lock, which a waker takes after changing
 * it. So either we see the change, or the waker sees us.
 */
bool locklab_futex_wait(const u32 *word, u32 value, u64 timeout_ns)
{
	struct bucket *bucket = &table[hash_ptr(word, TABLE_BITS)];
	struct sleeper self = { .word = word, .task = current };
	ktime_t timeout = ns_to_ktime(timeout_ns);
	bool woken;

	raw_spin_lock_irq(&bucket->lock);
	woken = READ_ONCE(*word) != value;
	if (!woken) {
		list_add_tail(&self.node, &bucket->sleepers);
		__set_current_state(TASK_IDLE);
	}
	raw_spin_unlock_irq(&bucket->lock);
	if (woken)
		return true;

	schedule_hrtimeout(&timeout, HRTIMER_MODE_REL);

	raw_spin_lock_irq(&bucket->lock);
	woken = list_empty(&self.node);
	list_del(&self.node);
	raw_spin_unlock_irq(&bucket->lock);
	return woken;
}

void locklab_futex_wake(const u32 *word, u32 most)
{
	struct bucket *bucket = &table[hash_ptr(word, TABLE_BITS)];
	struct sleeper *sleeper, *next;
	unsigned long flags;

	raw_spin_lock_irqsave(&bucket->lock, flags);
	list_for_each_entry_safe(sleeper, next, &bucket->sleepers, node) {
		if (sleeper->word != word)
			continue;
		list_del_init(&sleeper->node);
		wake_up_process(sleeper->task);
		if (!--most)
			break;
	}
	if (most)
		WRITE_ONCE(bucket->unheard_wakes, bucket->unheard_wakes + 1);
	raw_spin_unlock_irqrestore(&bucket->lock, flags);
}

u32 locklab_futex_unheard_wakes(const u32 *word)
{
	return READ_ONCE(table[hash_ptr(word, TABLE_BITS)].unheard_wakes);
}
