// SPDX-License-Identifier: GPL-2.0-only
/* The kernel's rules about contexts. */
#include <linux/srcu.h>

#include "scenario.h"

static DEFINE_RAW_SPINLOCK(lock);
static DEFINE_MUTEX(mutex);
static DECLARE_RWSEM(rwsem);
static DECLARE_COMPLETION(done);
static DEFINE_PER_CPU(int, events);
DEFINE_STATIC_SRCU(domain);
static int count;
static int __rcu *shared = &count;

static void allocation_under_lock(void)
{
	preempt_disable();
	kfree(kmalloc(8, wrong ? GFP_KERNEL : GFP_ATOMIC));
	preempt_enable();
}

static void mutex_in_rcu_section(void)
{
	rcu_read_lock();
	if (!wrong)
		rcu_read_unlock();
	mutex_lock(&mutex);
	mutex_unlock(&mutex);
	if (wrong)
		rcu_read_unlock();
}

static void sleep_if_wrong(struct timer_list *timer)
{
	if (wrong)
		might_sleep();
	complete(&done);
}

static void run_timer_once(void (*function)(struct timer_list *), void (*meanwhile)(void))
{
	static struct timer_list timer;

	timer_setup(&timer, function, 0);
	mod_timer(&timer, jiffies + 1);
	meanwhile();
	wait_for_completion(&done);
	timer_delete_sync(&timer);
}

static void nothing(void)
{
}

static void sleep_in_timer(void)
{
	run_timer_once(sleep_if_wrong, nothing);
}

static void count_under_lock(void)
{
	raw_spin_lock(&lock);
	count++;
	raw_spin_unlock(&lock);
}

static enum hrtimer_restart count_in_hardirq(struct hrtimer *timer)
{
	count_under_lock();
	complete(&done);
	return HRTIMER_NORESTART;
}

/* To turn off softirqs is not enough. */
static void lock_of_hardirq(void)
{
	static struct hrtimer timer;

	start_hrtimer_with(&timer, count_in_hardirq);
	if (wrong)
		local_bh_disable();
	else
		local_irq_disable();
	count_under_lock();
	if (wrong)
		local_bh_enable();
	else
		local_irq_enable();
	wait_for_completion(&done);
	hrtimer_cancel(&timer);
}

static void count_in_softirq(struct timer_list *timer)
{
	count_under_lock();
	complete(&done);
}

static void count_in_task(void)
{
	if (!wrong)
		local_bh_disable();
	count_under_lock();
	if (!wrong)
		local_bh_enable();
}

static void lock_of_softirq(void)
{
	run_timer_once(count_in_softirq, count_in_task);
}

static void per_cpu_data(void)
{
	if (!wrong)
		migrate_disable();
	*this_cpu_ptr(&events) = 1;
	if (!wrong)
		migrate_enable();
}

static void dereference(void)
{
	if (!wrong)
		rcu_read_lock();
	WARN_ON(!rcu_dereference(shared));
	if (!wrong)
		rcu_read_unlock();
}

static void protected_dereference(void)
{
	if (!wrong)
		mutex_lock(&mutex);
	WARN_ON(!rcu_dereference_protected(shared, lockdep_is_held(&mutex)));
	if (!wrong)
		mutex_unlock(&mutex);
}

static void dereference_of_srcu(void)
{
	int index = wrong ? 0 : srcu_read_lock(&domain);

	WARN_ON(!srcu_dereference(shared, &domain));
	if (!wrong)
		srcu_read_unlock(&domain, index);
}

static void held_for_writing(void)
{
	wrong ? down_read(&rwsem) : down_write(&rwsem);
	lockdep_assert_held_write(&rwsem);
	wrong ? up_read(&rwsem) : up_write(&rwsem);
}

static void interrupts_asserted_off(void)
{
	if (!wrong)
		local_irq_disable();
	lockdep_assert_irqs_disabled();
	if (!wrong)
		local_irq_enable();
}

static void get_of_dead_object(void)
{
	refcount_t users = REFCOUNT_INIT(0);

	if (wrong)
		refcount_inc(&users);
	else
		WARN_ON(refcount_inc_not_zero(&users));
}

static void put_too_often(void)
{
	refcount_t users = REFCOUNT_INIT(1);

	WARN_ON(!refcount_dec_and_test(&users));
	if (wrong)
		WARN_ON(refcount_dec_and_test(&users));
}

static void preemption_left_off(void)
{
	preempt_disable();
	if (!wrong)
		preempt_enable();
}

static void interrupts_left_off(void)
{
	local_irq_disable();
	if (!wrong)
		local_irq_enable();
}

static void keep_lock_if_wrong(struct timer_list *timer)
{
	rcu_read_lock_sched();
	complete(&done);
	if (!wrong)
		rcu_read_unlock_sched();
}

static void timer_leaves_count(void)
{
	run_timer_once(keep_lock_if_wrong, nothing);
}

static void unlock_of_free_lock(void)
{
	if (!wrong)
		mutex_lock(&mutex);
	mutex_unlock(&mutex);
}

SCENARIOS(SCENARIO(allocation_under_lock, sleep_in_atomic, "sleeping function"),
	  SCENARIO(mutex_in_rcu_section, sleep_in_atomic, "sleeping function"),
	  SCENARIO(sleep_in_timer, sleep_in_atomic, "sleeping function"),
	  SCENARIO(lock_of_hardirq, irq_unsafe_lock, "inconsistent lock state"),
	  SCENARIO(lock_of_softirq, irq_unsafe_lock, "inconsistent lock state"),
	  SCENARIO(per_cpu_data, preemptible_per_cpu, "in preemptible"),
	  SCENARIO(dereference, rcu_usage, "suspicious RCU"),
	  SCENARIO(protected_dereference, rcu_usage, "suspicious RCU"),
	  SCENARIO(dereference_of_srcu, rcu_usage, "suspicious RCU"),
	  SCENARIO(held_for_writing, lockdep_assertion, "WARNING"),
	  SCENARIO(interrupts_asserted_off, lockdep_assertion, "WARNING"),
	  SCENARIO(get_of_dead_object, refcount, "addition on 0"),
	  SCENARIO(put_too_often, refcount, "underflow"),
	  SCENARIO(preemption_left_off, unbalanced, "preemption imbalance"),
	  SCENARIO(interrupts_left_off, unbalanced, "disabled interrupts"),
	  SCENARIO(timer_leaves_count, unbalanced, "preempt leak"),
	  SCENARIO(unlock_of_free_lock, release_by_non_holder, "WARNING"));
