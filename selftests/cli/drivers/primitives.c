// SPDX-License-Identifier: GPL-2.0-only
/* What each of the kernel's primitives keeps apart, or puts in order. */
#include <linux/kfifo.h>
#include <linux/llist.h>
#include <linux/semaphore.h>
#include <linux/seqlock.h>
#include <linux/wait_bit.h>

#include "scenario.h"

static DEFINE_RWLOCK(rwlock);
static DECLARE_RWSEM(rwsem);
static DEFINE_MUTEX(first);
static DEFINE_MUTEX(second);
static DEFINE_SEQLOCK(seqlock);
static DECLARE_WAIT_QUEUE_HEAD(queue);
static DECLARE_COMPLETION(done);
static struct semaphore semaphore;
static struct timer_list timer;
static DEFINE_PER_CPU(int, events);
static int count, flag;

static void count_under_rwlock(void)
{
	wrong ? read_lock(&rwlock) : write_lock(&rwlock);
	count++;
	wrong ? read_unlock(&rwlock) : write_unlock(&rwlock);
}

static void readers_that_write(void)
{
	at_once(count_under_rwlock, count_under_rwlock);
}

static void read_twice(void)
{
	down_read(&rwsem);
	if (!wrong)
		up_read(&rwsem);
	down_read(&rwsem);
	WARN_ON(count > 1);
	up_read(&rwsem);
	if (wrong)
		up_read(&rwsem);
}

static void write_once(void)
{
	down_write(&rwsem);
	count++;
	downgrade_write(&rwsem);
	up_read(&rwsem);
}

/* A writer that waits keeps out the second read. */
static void nested_readers(void)
{
	at_once(read_twice, write_once);
}

static void take_in_order(struct mutex *outer, struct mutex *inner)
{
	mutex_lock(outer);
	mutex_lock(inner);
	mutex_unlock(inner);
	mutex_unlock(outer);
}

static void forwards(void)
{
	take_in_order(&first, &second);
}

static void backwards(void)
{
	take_in_order(&second, &first);
}

static void lock_order(void)
{
	at_once(forwards, wrong ? backwards : forwards);
}

static void count_under_semaphore(void)
{
	down(&semaphore);
	count++;
	up(&semaphore);
}

static void permits(void)
{
	sema_init(&semaphore, wrong ? 2 : 1);
	at_once(count_under_semaphore, count_under_semaphore);
}

static struct pair {
	long low, high;
} pair;

static void write_pair(void)
{
	write_seqlock(&seqlock);
	pair = (struct pair){ 1, 1 };
	write_sequnlock(&seqlock);
}

static void read_pair(void)
{
	struct pair copy;
	unsigned int start;

	do {
		start = read_seqbegin(&seqlock);
		copy = pair;
	} while (read_seqretry(&seqlock, start) && !wrong);
	WARN_ON(copy.low != copy.high);
}

static void torn_read(void)
{
	at_once(read_pair, write_pair);
}

static void read_pair_rightly(void)
{
	unsigned int start;

	do {
		start = read_seqbegin(&seqlock);
		count = (int)pair.low;
	} while (read_seqretry(&seqlock, start));
	if (wrong)
		count = (int)pair.high;
}

static void read_after_retry(void)
{
	at_once(read_pair_rightly, write_pair);
}

static void wait_for_flag(void)
{
	wait_event(queue, smp_load_acquire(&flag));
}

static void raise_flag(void)
{
	if (wrong)
		wake_up(&queue);
	smp_store_release(&flag, 1);
	if (!wrong)
		wake_up(&queue);
}

static void early_wake_up(void)
{
	at_once(wait_for_flag, raise_flag);
}

static void write_and_complete(void)
{
	count = 1;
	complete(&done);
}

static void wait_and_read(void)
{
	if (wait_for_completion_timeout(&done, HZ) || wrong)
		WARN_ON(count != 1);
}

static void ignored_time_out(void)
{
	at_once(wait_and_read, write_and_complete);
}

static int count_until_stopped(void *unused)
{
	for (;;) {
		if (!wrong)
			set_current_state(TASK_IDLE);
		if (kthread_should_stop())
			break;
		if (wrong)
			set_current_state(TASK_IDLE);
		schedule();
		count++;
	}
	__set_current_state(TASK_RUNNING);
	return 0;
}

static void stop_before_sleep(void)
{
	kthread_stop(kthread_run(count_until_stopped, NULL, "test"));
}

static void count_in_work(struct work_struct *work)
{
	count++;
}

static void count_second(struct work_struct *work)
{
	WARN_ON(count++ != 1);
}

static void ordered_workqueue(void)
{
	static DECLARE_WORK(one, count_in_work);
	static DECLARE_WORK(other, count_second);
	struct workqueue_struct *own =
		wrong ? alloc_workqueue("test", WQ_UNBOUND, 0) : alloc_ordered_workqueue("test", 0);

	queue_work(own, &one);
	queue_work(own, &other);
	destroy_workqueue(own);
	WARN_ON(count != 2);
}

static void lock_in_work(struct work_struct *work)
{
	mutex_lock(&first);
	mutex_unlock(&first);
}

static void cancel_under_lock(void)
{
	static DECLARE_WORK(work, lock_in_work);

	schedule_work(&work);
	mutex_lock(&first);
	if (wrong)
		cancel_work_sync(&work);
	mutex_unlock(&first);
	cancel_work_sync(&work);
}

static void count_event(struct timer_list *unused)
{
	__this_cpu_inc(events);
}

/* To turn off preemption keeps out no softirq. */
static void per_cpu_of_softirq(void)
{
	timer_setup(&timer, count_event, 0);
	mod_timer(&timer, jiffies);
	if (wrong)
		preempt_disable();
	else
		local_bh_disable();
	__this_cpu_inc(events);
	if (wrong)
		preempt_enable();
	else
		local_bh_enable();
	timer_delete_sync(&timer);
}

static int __percpu *counts;

static void count_on_cpu(void)
{
	if (wrong)
		raw_cpu_inc(*counts);
	else
		this_cpu_inc(*counts);
}

static void allocated_per_cpu(void)
{
	int cpu;

	counts = alloc_percpu(int);
	at_once(count_on_cpu, count_on_cpu);
	for_each_possible_cpu(cpu)
		count += *per_cpu_ptr(counts, cpu);
	WARN_ON(count != 2);
	free_percpu(counts);
}

static irqreturn_t count_in_handler(int line, void *cookie)
{
	count++;
	return IRQ_HANDLED;
}

static void disabled_line(void)
{
	if (request_irq(5, count_in_handler, IRQF_SHARED, "test", &count))
		return;
	wrong ? disable_irq_nosync(5) : disable_irq(5);
	count = 0;
	enable_irq(5);
	free_irq(5, &count);
}

static void count_under_bit_lock(void)
{
	static unsigned long word;

	while (test_and_set_bit_lock(0, &word))
		cpu_relax();
	count++;
	clear_bit_unlock(0, &word);
}

static void take_bit_lock(struct timer_list *unused)
{
	count_under_bit_lock();
}

/* No rule knows of this lock, so the timer must really interrupt its holder. */
static void own_lock_of_softirq(void)
{
	timer_setup(&timer, take_bit_lock, 0);
	mod_timer(&timer, jiffies + HZ);
	if (wrong)
		preempt_disable();
	else
		local_bh_disable();
	count_under_bit_lock();
	if (wrong)
		preempt_enable();
	else
		local_bh_enable();
	timer_delete_sync(&timer);
}

static void tick_thrice(struct timer_list *unused)
{
	if (++count == 3)
		complete(&done);
	else if (!wrong || count == 1)
		mod_timer(&timer, jiffies + 1);
}

static void third_tick(void)
{
	timer_setup(&timer, tick_thrice, 0);
	mod_timer(&timer, jiffies + 1);
	wait_for_completion(&done);
	timer_delete_sync(&timer);
}

static void count_sloppily(void)
{
	if (wrong)
		count++;
	else
		data_race(count++); /* a lost count does no harm */
}

static void meant_race(void)
{
	at_once(count_sloppily, count_sloppily);
}

static int wait_until_stopped(void *unused)
{
	while (!kthread_should_stop()) {
		if (wrong)
			wait_event(queue, flag);
		else if (wait_event_interruptible(queue, flag))
			wait_for_completion_interruptible(&done);
	}
	return 0;
}

static void stop_as_a_signal(void)
{
	kthread_stop(kthread_run(wait_until_stopped, NULL, "test"));
}

static void read_and_leave(void)
{
	unsigned int start = read_seqbegin(&seqlock);

	flag = READ_ONCE(pair.low) + start;
	if (wrong)
		flag = count;
}

static void write_pair_and_count(void)
{
	write_pair();
	count = 1;
}

/* The read section that is never closed excuses only a race with its writer. */
static void unfinished_read(void)
{
	at_once(read_and_leave, write_pair_and_count);
}

static unsigned long busy;

static void wait_until_free(void)
{
	if (test_bit(0, &busy))
		wait_on_bit(&busy, 0, TASK_UNINTERRUPTIBLE);
}

static void set_free(void)
{
	clear_bit_unlock(0, &busy);
	if (!wrong)
		smp_mb__after_atomic(); /* before wake_up_bit() looks for waiters */
	wake_up_bit(&busy, 0);
}

static void wait_for_bit(void)
{
	busy = 1;
	at_once(wait_until_free, set_free);
}

static struct workqueue_struct *limited;

static void flush_other(struct work_struct *work)
{
	static DECLARE_WORK(other, count_in_work);

	queue_work(limited, &other);
	flush_work(&other);
}

static void one_at_a_time(void)
{
	static DECLARE_WORK(work, flush_other);

	limited = alloc_workqueue("test", WQ_UNBOUND, wrong ? 1 : 2);
	queue_work(limited, &work);
	flush_work(&work);
	destroy_workqueue(limited);
}

static void shared_line(void)
{
	WARN_ON(request_irq(5, count_in_handler, IRQF_SHARED, "one", &count));
	WARN_ON(request_irq(5 + wrong, count_in_handler, IRQF_SHARED, "other", &flag));
	free_irq(5, &count);
	free_irq(5 + wrong, &flag);
}

static void never_initialised(void)
{
	struct completion *it = kzalloc(sizeof(*it), GFP_KERNEL);

	if (!wrong)
		init_completion(it);
	complete(it);
	kfree(it);
}

static DECLARE_KFIFO_PTR(fifo, char);
static LLIST_HEAD(stack);

static void produce(void)
{
	static struct llist_node nodes[2];

	WARN_ON(kfifo_in(&fifo, "abc", 3) != 2);
	llist_add(&nodes[0], &stack);
	llist_add(&nodes[1], &stack);
	WARN_ON(llist_reverse_order(llist_del_all(&stack)) != &nodes[0] || llist_del_first(&stack));
}

static void consume(void)
{
	char first;

	WARN_ON(kfifo_out(&fifo, &first, 1) && first != 'a');
}

static void second_producer(void)
{
	WARN_ON(kfifo_alloc(&fifo, 2, GFP_KERNEL));
	at_once(produce, wrong ? produce : consume);
	kfifo_free(&fifo);
}

SCENARIOS(SCENARIO(readers_that_write, data_race, ""),
	  SCENARIO(nested_readers, deadlock, "recursive locking"),
	  SCENARIO(lock_order, deadlock, "circular locking"), SCENARIO(permits, data_race, ""),
	  SCENARIO(torn_read, assertion, ""), SCENARIO(read_after_retry, data_race, ""),
	  SCENARIO(early_wake_up, lost_wakeup, ""), SCENARIO(ignored_time_out, assertion, ""),
	  SCENARIO(stop_before_sleep, lost_wakeup, ""), SCENARIO(ordered_workqueue, assertion, ""),
	  SCENARIO(cancel_under_lock, deadlock, ""), SCENARIO(per_cpu_of_softirq, data_race, ""),
	  SCENARIO(allocated_per_cpu, data_race, ""), SCENARIO(disabled_line, data_race, ""),
	  SCENARIO(own_lock_of_softirq, stuck, ""), SCENARIO(third_tick, lost_wakeup, ""),
	  SCENARIO(meant_race, data_race, ""), SCENARIO(stop_as_a_signal, lost_wakeup, ""),
	  SCENARIO(unfinished_read, data_race, ""), SCENARIO(wait_for_bit, lost_wakeup, ""),
	  SCENARIO(one_at_a_time, deadlock, ""), SCENARIO(shared_line, data_race, ""),
	  SCENARIO(never_initialised, misuse, "complete"),
	  SCENARIO(second_producer, data_race, ""));
