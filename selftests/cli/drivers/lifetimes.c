// SPDX-License-Identifier: GPL-2.0-only
/* Deferred work, and the end of its memory or its module. */
#include <linux/kref.h>
#include <linux/sched/task.h>
#include <linux/srcu.h>

#include "scenario.h"

struct object {
	struct timer_list timer;
	struct hrtimer hrtimer;
	struct tasklet_struct tasklet;
	struct delayed_work work;
	struct rcu_head rcu;
	struct kref users;
	int count;
};

static struct object *object;
static struct object __rcu *published;
DEFINE_STATIC_SRCU(domain);

static void make_object(void)
{
	object = kzalloc(sizeof(*object), GFP_KERNEL);
}

static void tick_again(struct timer_list *timer)
{
	object->count++;
	mod_timer(timer, jiffies + HZ);
}

static void periodic_timer(void)
{
	make_object();
	timer_setup(&object->timer, tick_again, 0);
	mod_timer(&object->timer, jiffies + HZ);
	if (!wrong)
		timer_delete_sync(&object->timer);
	kfree(object);
}

static enum hrtimer_restart fire_again(struct hrtimer *timer)
{
	object->count++;
	hrtimer_forward_now(timer, NSEC_PER_SEC);
	return HRTIMER_RESTART;
}

static void periodic_hrtimer(void)
{
	make_object();
	start_hrtimer_with(&object->hrtimer, fire_again);
	wrong ? hrtimer_try_to_cancel(&object->hrtimer) : hrtimer_cancel(&object->hrtimer);
	kfree(object);
}

static void count_in_tasklet(struct tasklet_struct *tasklet)
{
	object->count++;
}

static void tasklet(void)
{
	make_object();
	tasklet_setup(&object->tasklet, count_in_tasklet);
	local_bh_disable();
	tasklet_schedule(&object->tasklet);
	object->count++; /* it cannot have begun */
	if (wrong)
		kfree(object);
	local_bh_enable();
	if (!wrong) {
		tasklet_kill(&object->tasklet);
		kfree(object);
	}
}

static void count_in_work(struct work_struct *work)
{
	object->count++;
}

/* A flush does not wait for a timer. */
static void delayed_work(void)
{
	make_object();
	INIT_DELAYED_WORK(&object->work, count_in_work);
	schedule_delayed_work(&object->work, HZ);
	wrong ? flush_work(&object->work.work) : cancel_delayed_work_sync(&object->work);
	kfree(object);
}

static void destroyed_workqueue(void)
{
	struct workqueue_struct *queue = alloc_workqueue("test", WQ_UNBOUND, 0);

	make_object();
	INIT_DELAYED_WORK(&object->work, count_in_work);
	queue_work(queue, &object->work.work);
	if (wrong)
		kfree(object);
	destroy_workqueue(queue);
	if (!wrong)
		kfree(object);
}

static irqreturn_t count_in_handler(int line, void *cookie)
{
	((struct object *)cookie)->count++;
	return IRQ_HANDLED;
}

static void threaded_handler(void)
{
	make_object();
	if (request_threaded_irq(5, NULL, count_in_handler, IRQF_ONESHOT, "test", object))
		return;
	if (wrong)
		kfree(object);
	free_irq(5, object);
	if (!wrong)
		kfree(object);
}

static void read_under_rcu(void)
{
	struct object *it;

	rcu_read_lock();
	it = rcu_dereference(published);
	WARN_ON(it && it->count);
	rcu_read_unlock();
}

static void free_later(void)
{
	RCU_INIT_POINTER(published, NULL);
	if (wrong)
		kfree(object);
	else
		kfree_rcu(object, rcu);
}

static void beside_reader(void (*updater)(void), void (*reader)(void))
{
	make_object();
	rcu_assign_pointer(published, object);
	at_once(updater, reader);
}

static void freeing_by_rcu(void)
{
	beside_reader(free_later, read_under_rcu);
}

static void read_without_preemption(void)
{
	struct object *it;

	if (!wrong)
		preempt_disable();
	it = rcu_dereference_raw(published);
	WARN_ON(it && it->count);
	if (!wrong)
		preempt_enable();
}

static void free_after_rcu(void)
{
	RCU_INIT_POINTER(published, NULL);
	synchronize_rcu();
	kfree(object);
}

static void atomic_reader(void)
{
	beside_reader(free_after_rcu, read_without_preemption);
}

static void read_under_srcu(void)
{
	int index = srcu_read_lock(&domain);
	struct object *it = srcu_dereference(published, &domain);

	msleep(20);
	WARN_ON(it && it->count);
	srcu_read_unlock(&domain, index);
}

static void free_after_srcu(void)
{
	RCU_INIT_POINTER(published, NULL);
	wrong ? synchronize_rcu() : synchronize_srcu(&domain);
	kfree(object);
}

static void sleeping_reader(void)
{
	beside_reader(free_after_srcu, read_under_srcu);
}

static void release(struct kref *users)
{
	kfree(object);
}

static void put_and_read(void)
{
	if (!wrong)
		WARN_ON(object->count);
	kref_put(&object->users, release);
	if (wrong)
		WARN_ON(object->count);
}

static void last_reference(void)
{
	make_object();
	kref_init(&object->users);
	kref_get(&object->users);
	at_once(put_and_read, put_and_read);
}

static int end_at_once(void *unused)
{
	return 0;
}

static void stop_of_ended_kthread(void)
{
	struct task_struct *task = kthread_create(end_at_once, NULL, "test");

	if (!wrong)
		get_task_struct(task);
	wake_up_process(task);
	msleep(200);
	kthread_stop(task);
	if (!wrong)
		put_task_struct(task);
}

static void do_nothing(struct timer_list *timer)
{
}

static void timer_after_unload(void)
{
	static DEFINE_TIMER(timer, do_nothing);

	mod_timer(&timer, jiffies + 60UL * HZ);
	if (!wrong)
		timer_delete_sync(&timer);
}

static void complete_work(struct work_struct *work)
{
	complete(&other_has_ended);
}

/* It is still in the module's code after complete(). */
static void work_after_unload(void)
{
	static DECLARE_WORK(work, complete_work);

	schedule_work(&work);
	wait_for_completion(&other_has_ended);
	if (!wrong)
		flush_work(&work);
}

static void handler_after_unload(void)
{
	static struct object lasting;

	if (!request_irq(5, count_in_handler, IRQF_SHARED, "test", &lasting) && !wrong)
		free_irq(5, &lasting);
}

static void free_object(struct rcu_head *head)
{
	kfree(container_of(head, struct object, rcu));
}

static void callback_after_unload(void)
{
	make_object();
	call_rcu(&object->rcu, free_object);
	wrong ? synchronize_rcu() : rcu_barrier();
}

SCENARIOS(SCENARIO(periodic_timer, use_after_free, "free active"),
	  SCENARIO(periodic_hrtimer, use_after_free, ""),
	  SCENARIO(tasklet, use_after_free, "use-after-free"),
	  SCENARIO(delayed_work, use_after_free, "free active"),
	  SCENARIO(destroyed_workqueue, use_after_free, ""),
	  SCENARIO(threaded_handler, use_after_free, ""),
	  SCENARIO(freeing_by_rcu, use_after_free, ""), SCENARIO(atomic_reader, use_after_free, ""),
	  SCENARIO(sleeping_reader, use_after_free, ""),
	  SCENARIO(last_reference, use_after_free, "use-after-free"),
	  SCENARIO(stop_of_ended_kthread, use_after_free, "kthread_stop"),
	  SCENARIO(timer_after_unload, runs_after_unload, "free active"),
	  SCENARIO(work_after_unload, runs_after_unload, ""),
	  SCENARIO(handler_after_unload, runs_after_unload, ""),
	  SCENARIO(callback_after_unload, runs_after_unload, ""));
