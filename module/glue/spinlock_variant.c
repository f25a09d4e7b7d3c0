// SPDX-License-Identifier: GPL-2.0-only
/*
 * Which lock this kernel's spinlock is. An x86 guest chooses at boot, by keys and
 * calls that a module cannot see. But each variant waits in its own way, so we
 * wait for a lock that we hold ourselves, and a timer looks at the word:
 *
 *   native        the first waiter sets the pending bit
 *   paravirtual   it goes straight to the queue, and so sets the tail
 *   test-and-set  it leaves no mark: virt_spin_lock()
 */
#include <linux/slab.h>
#include <linux/spinlock.h>

#include "compat.h"
#include "locklab.h"
#include "spinlock_variant.h"

#ifdef CONFIG_QUEUED_SPINLOCKS

/* The waiter has to be kept from its CPU in each of these gaps for us to miss its mark. */
#define LOOKS 16
#define GAP_NS (500 * NSEC_PER_USEC)

struct trial {
	arch_spinlock_t lock;
	struct hrtimer timer;
	unsigned int looks;
	u32 word;
};

static enum hrtimer_restart look(struct hrtimer *timer)
{
	struct trial *trial = container_of(timer, struct trial, timer);

	trial->word = (u32)atomic_read(&trial->lock.val);
	if (trial->word == _Q_LOCKED_VAL && ++trial->looks < LOOKS) {
		hrtimer_set_expires(timer, ktime_add_ns(ktime_get(), GAP_NS));
		return HRTIMER_RESTART;
	}
	arch_spin_unlock(&trial->lock);
	return HRTIMER_NORESTART;
}

u64 locklab_find_spinlock_variant(void)
{
	struct trial *trial = kzalloc(sizeof(*trial), GFP_KERNEL);
	u32 word;

	if (!trial)
		return 0;
	hrtimer_setup(&trial->timer, look, CLOCK_MONOTONIC, HRTIMER_MODE_REL_PINNED_HARD);

	preempt_disable();
	arch_spin_lock(&trial->lock);
	hrtimer_start(&trial->timer, ns_to_ktime(GAP_NS), HRTIMER_MODE_REL_PINNED_HARD);
	arch_spin_lock(&trial->lock);
	arch_spin_unlock(&trial->lock);
	preempt_enable();

	hrtimer_cancel(&trial->timer);
	word = trial->word;
	kfree(trial);
	if (word & _Q_TAIL_MASK)
		return LOCKLAB_FEATURE_SPINLOCK_PARAVIRTUAL;
	return word & _Q_PENDING_MASK ? LOCKLAB_FEATURE_SPINLOCK_NATIVE :
					LOCKLAB_FEATURE_SPINLOCK_TEST_AND_SET;
}

#else

u64 locklab_find_spinlock_variant(void)
{
	return LOCKLAB_FEATURE_SPINLOCK_NATIVE;
}

#endif
