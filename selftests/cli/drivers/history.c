// SPDX-License-Identifier: GPL-2.0-only
/* Five fixes from Linux's history, each cut down to the calls that matter. Each has its title. */
#include "scenario.h"

struct device_data {
	struct work_struct work;
	struct rcu_head rcu;
	refcount_t users;
	int state;
};

static struct device_data *data;
static DECLARE_WAIT_QUEUE_HEAD(readers);
static DEFINE_RAW_SPINLOCK(context_lock);
static int input;

static void put_data(void)
{
	if (refcount_dec_and_test(&data->users))
		kfree(data);
}

static void heartbeat(struct timer_list *timer)
{
	data->state++;
	if (!wrong)
		put_data();
}

static DEFINE_TIMER(heartbeat_timer, heartbeat);

/* "net: rose: fix UAF bugs caused by timer handler": a pending timer now holds a reference. */
static void rose_timer(void)
{
	data = kzalloc(sizeof(*data), GFP_KERNEL);
	refcount_set(&data->users, wrong ? 1 : 2);
	mod_timer(&heartbeat_timer, jiffies + HZ);
	if (timer_delete(&heartbeat_timer) && !wrong)
		put_data();
	put_data();
	timer_delete_sync(&heartbeat_timer); /* as the module's exit */
}

static void send(struct work_struct *work)
{
	data->state++;
}

/* "Bluetooth: btsdio: fix use after free bug in btsdio_remove due to unfinished work" */
static void btsdio_work(void)
{
	data = kzalloc(sizeof(*data), GFP_KERNEL);
	INIT_WORK(&data->work, send);
	schedule_work(&data->work);
	if (!wrong)
		cancel_work_sync(&data->work);
	kfree(data);
}

static void read_input(void)
{
	DEFINE_WAIT(entry);

	for (;;) {
		prepare_to_wait(&readers, &entry, TASK_INTERRUPTIBLE);
		if (smp_load_acquire(&input))
			break;
		schedule();
	}
	finish_wait(&readers, &entry);
}

static void receive_input(void)
{
	smp_store_release(&input, 1);
	/* Nothing keeps this test after the store. */
	if (!wrong || waitqueue_active(&readers))
		wake_up_interruptible(&readers);
}

/* "tty: fix stall caused by missing memory barrier in drivers/tty/n_tty.c" */
static void n_tty_stall(void)
{
	at_once(read_input, receive_input);
}

static enum hrtimer_restart poll_wakes(struct hrtimer *timer)
{
	raw_spin_lock(&context_lock);
	input++;
	raw_spin_unlock(&context_lock);
	return HRTIMER_NORESTART;
}

/* "aio: Fix locking in aio_poll()": the wake-up may come from an interrupt. */
static void aio_poll_lock(void)
{
	static struct hrtimer device;
	unsigned long flags = 0;

	start_hrtimer_with(&device, poll_wakes);
	if (!wrong)
		local_irq_save(flags);
	raw_spin_lock(&context_lock);
	input++;
	raw_spin_unlock(&context_lock);
	if (!wrong)
		local_irq_restore(flags);
	hrtimer_cancel(&device);
}

static void free_data(struct rcu_head *head)
{
	kfree(container_of(head, struct device_data, rcu));
}

/* "sunrpc: Use rcu_barrier() on unload." */
static void sunrpc_unload(void)
{
	data = kzalloc(sizeof(*data), GFP_KERNEL);
	call_rcu(&data->rcu, free_data);
	if (!wrong)
		rcu_barrier();
}

SCENARIOS(SCENARIO(rose_timer, use_after_free, ""), SCENARIO(btsdio_work, use_after_free, ""),
	  SCENARIO(n_tty_stall, lost_wakeup, ""), SCENARIO(aio_poll_lock, irq_unsafe_lock, ""),
	  SCENARIO(sunrpc_unload, runs_after_unload, ""));
