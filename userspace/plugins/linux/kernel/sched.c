// SPDX-License-Identifier: GPL-2.0-only
/* Tasks, sleep and time. A task sleeps until its state is TASK_RUNNING. */
#include <linux/sched/clock.h>
#include <linux/sched/wake_q.h>

#include "internal.h"

static struct model_task *new_task(void)
{
	struct model_task *made = locklab_linux_allocate_own(sizeof(*made));

	made->task.usage.refs.counter = 1;
	made->task.prio = made->task.normal_prio = DEFAULT_PRIO;
	made->task.on_cpu = 1;
	return made;
}

struct task_struct *__weak locklab_current(void)
{
	if (!locklab_linux_current())
		locklab_linux_set_current(&new_task()->task);
	return locklab_linux_current();
}

void __weak __might_resched(const char *file, int line, unsigned int offsets)
{
	preempt_count_sub((int)(offsets & MIGHT_RESCHED_PREEMPT_MASK));
	locklab_linux_might_sleep();
	preempt_count_add((int)(offsets & MIGHT_RESCHED_PREEMPT_MASK));
}

void __weak __might_sleep(const char *file, int line)
{
	locklab_linux_might_sleep();
}

void __weak __might_fault(const char *file, int line)
{
	locklab_linux_might_sleep();
}

static locklab_word running_if(locklab_word old, locklab_word states)
{
	return old & states ? TASK_RUNNING : old;
}

static bool is_running(void *task)
{
	return hidden_load(((struct task_struct *)task)->__state, ACQUIRE) == TASK_RUNNING;
}

void __weak schedule(void)
{
	might_sleep();
	hidden_mb();
	if (is_being_stopped())
		hidden_update(current->__state, RELAXED, running_if, TASK_INTERRUPTIBLE);
	tell("schedules", NULL);
	locklab_linux_await(LOCKLAB_FOR_WAKE_UP, is_running, current);
}

void __weak schedule_preempt_disabled(void)
{
	preempt_enable();
	schedule();
	preempt_disable();
}

void __weak io_schedule(void)
{
	schedule();
}

void __weak yield(void)
{
	might_sleep();
}

static int wake_task(struct task_struct *task, unsigned int states)
{
	bool wakes;

	hidden_mb();
	wakes = hidden_load(task->__state, RELAXED) & states &&
		hidden_update(task->__state, RELEASE, running_if, states) & states;
	tell(wakes ? "wakes a task" : "finds the task awake", NULL);
	return wakes;
}

int __weak wake_up_process(struct task_struct *task)
{
	return wake_task(task, TASK_NORMAL);
}

int __weak wake_up_state(struct task_struct *task, unsigned int states)
{
	return wake_task(task, states);
}

void __weak wake_q_add(struct wake_q_head *head, struct task_struct *task)
{
	struct wake_q_node *node = &task->wake_q;

	smp_mb__before_atomic(); /* even if it is queued, its waker must see our stores */
	if (cmpxchg_relaxed(&node->next, NULL, WAKE_Q_TAIL))
		return;
	WRITE_ONCE(*head->lastp, node);
	head->lastp = &node->next;
}

void __weak wake_q_add_safe(struct wake_q_head *head, struct task_struct *task)
{
	wake_q_add(head, task);
}

void __weak wake_up_q(struct wake_q_head *head)
{
	for (struct wake_q_node *node = head->first, *next; node != WAKE_Q_TAIL; node = next) {
		next = READ_ONCE(node->next);
		WRITE_ONCE(node->next, NULL);
		wake_up_process(container_of(node, struct task_struct, wake_q));
	}
}

static void time_out_after(long timeout)
{
	locklab_linux_pass_time_until(locklab_linux_clock() + jiffies_to_nsecs(timeout), true);
}

/* It has been woken by now, or else it times out. That covers every schedule. */
static bool is_woken_in_time(void)
{
	might_sleep();
	return hidden(EXCHANGE, current->__state, TASK_RUNNING, FULL) == TASK_RUNNING;
}

long __weak schedule_timeout(long timeout)
{
	if (timeout == MAX_SCHEDULE_TIMEOUT) {
		schedule();
	} else if (!is_woken_in_time()) {
		time_out_after(timeout);
		return 0;
	}
	return timeout;
}

#define SLEEP_AS(name, state) \
	long __weak name(long timeout) \
	{ \
		hidden(STORE, current->__state, state, RELAXED); \
		return schedule_timeout(timeout); \
	}

SLEEP_AS(schedule_timeout_interruptible, TASK_INTERRUPTIBLE)
SLEEP_AS(schedule_timeout_killable, TASK_KILLABLE)
SLEEP_AS(schedule_timeout_uninterruptible, TASK_UNINTERRUPTIBLE)
SLEEP_AS(schedule_timeout_idle, TASK_IDLE)

int __weak schedule_hrtimeout(ktime_t *expires, const enum hrtimer_mode mode)
{
	if (!expires)
		schedule();
	if (!expires || is_woken_in_time())
		return -EINTR;
	locklab_linux_pass_time_until(*expires +
					      (mode & HRTIMER_MODE_REL ? locklab_linux_clock() : 0),
				      true);
	return 0;
}

void __weak locklab_delay(unsigned long nanoseconds)
{
	locklab_linux_pass_time_until(locklab_linux_clock() + nanoseconds, false);
}

void __weak msleep(unsigned int milliseconds)
{
	might_sleep();
	locklab_delay(milliseconds * NSEC_PER_MSEC);
}

unsigned long __weak msleep_interruptible(unsigned int milliseconds)
{
	msleep(milliseconds);
	return 0;
}

void __weak usleep_range_state(unsigned long least, unsigned long most, unsigned int state)
{
	might_sleep();
	locklab_delay(least * NSEC_PER_USEC);
}

/* The instrumenter calls this in place of each read of jiffies. */
u64 __weak locklab_linux_jiffies(void)
{
	return INITIAL_JIFFIES + locklab_linux_read_clock() / TICK_NSEC;
}

static u64 nanoseconds_at(unsigned long jiffy)
{
	return time_after(jiffy, INITIAL_JIFFIES) ? (jiffy - INITIAL_JIFFIES) * TICK_NSEC : 0;
}

#define CLOCK(name) \
	PROVIDE(u64, name, void) \
	{ \
		return locklab_linux_read_clock(); \
	}

CLOCK(ktime_get)
CLOCK(ktime_get_raw)
CLOCK(ktime_get_with_offset)
CLOCK(ktime_get_mono_fast_ns)
CLOCK(hrtimer_cb_get_time)
CLOCK(sched_clock)
CLOCK(local_clock)

PROVIDE(unsigned int, jiffies_to_msecs, unsigned long amount)
{
	return amount * MSEC_PER_SEC / HZ;
}

PROVIDE(unsigned int, jiffies_to_usecs, unsigned long amount)
{
	return amount * USEC_PER_SEC / HZ;
}

#define CONVERT(name, from, times, over) \
	PROVIDE(u64, name, from amount) \
	{ \
		return DIV_ROUND_UP((u64)amount * (times), over); \
	}

CONVERT(__msecs_to_jiffies, unsigned int, HZ, MSEC_PER_SEC)
CONVERT(__usecs_to_jiffies, unsigned int, HZ, USEC_PER_SEC)
CONVERT(round_jiffies, unsigned long, 1, 1)
CONVERT(round_jiffies_relative, unsigned long, 1, 1)
