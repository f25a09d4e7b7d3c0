// SPDX-License-Identifier: GPL-2.0-only
/* Softirqs and tasklets. The two bits of a tasklet's state mean what they do in the kernel. */
#include "source.h"

#define SCHEDULED BIT(TASKLET_STATE_SCHED)
#define TASKLET_RUNS BIT(TASKLET_STATE_RUN)

void __weak __local_bh_enable_ip(unsigned long ip, unsigned int count)
{
	require(!in_hardirq() && !irqs_disabled(), "unbalanced",
		"it enables softirqs while interrupts are off");
	preempt_count_sub((int)count);
}

static bool is_tasklet_enabled(void *tasklet)
{
	return !hidden_load(((struct tasklet_struct *)tasklet)->count.counter, RELAXED);
}

static void await_enabling(struct source *source)
{
	locklab_linux_await(LOCKLAB_FOR_WORK, is_tasklet_enabled, source->object);
}

static void begin_tasklet(struct source *source, struct call *call)
{
	tell("runs the tasklet", source->object);
}

static void run_tasklet(struct source *source, struct call *call)
{
	struct tasklet_struct *tasklet = source->object;

	hidden(OR, tasklet->state, TASKLET_RUNS, FULL);
	call->result = is_tasklet_enabled(tasklet);
	if (call->result) {
		hidden(AND, tasklet->state, ~SCHEDULED, FULL);
		if (tasklet->use_callback)
			tasklet->callback(tasklet);
		else
			tasklet->func(tasklet->data);
	}
	hidden(AND, tasklet->state, ~TASKLET_RUNS, FULL);
}

/* One that was disabled is still scheduled. */
static void end_tasklet(struct source *source, struct call *call)
{
	if (!call->result)
		source->pending = source->unprepared = true;
}

static const struct source_kind tasklet_kind = {
	.if_unloaded = "a tasklet can still run after module_exit",
	.context = LOCKLAB_IN_SOFTIRQ,
	.prepare = await_enabling,
	.begin = begin_tasklet,
	.run = run_tasklet,
	.end = end_tasklet,
};

static void start_tasklet(struct tasklet_struct *tasklet, int cpu)
{
	struct source *source = lock_source(source_of(tasklet, &tasklet_kind));

	hidden_load(tasklet->state, RELAXED); /* it must not have been freed */
	arm(source, cpu);
	unlock_source(source);
}

static void start_raised_tasklets(void)
{
	struct model_task *self = model_task_of(current);

	while (self->raised_count) {
		int last = --self->raised_count;

		start_tasklet(self->raised[last].tasklet, self->raised[last].cpu);
	}
}

/* It runs on this CPU, so not before softirqs can. */
void __weak __tasklet_schedule(struct tasklet_struct *tasklet)
{
	struct model_task *self = model_task_of(current);
	int cpu = locklab_linux_cpu_if_known();

	tell("schedules the tasklet", tasklet);
	source_of(tasklet, &tasklet_kind);
	if (!in_interrupt() && !irqs_disabled())
		return start_tasklet(tasklet, cpu);
	self->raised[self->raised_count].tasklet = tasklet;
	self->raised[self->raised_count++].cpu = cpu;
	locklab_linux_call_after_unmasking();
}

void __weak __tasklet_hi_schedule(struct tasklet_struct *tasklet)
{
	__tasklet_schedule(tasklet);
}

void __weak tasklet_setup(struct tasklet_struct *tasklet, void (*callback)(struct tasklet_struct *))
{
	*tasklet = (struct tasklet_struct){ .use_callback = true, .callback = callback };
}

void __weak tasklet_init(struct tasklet_struct *tasklet, void (*function)(unsigned long),
			 unsigned long data)
{
	*tasklet = (struct tasklet_struct){ .func = function, .data = data };
}

static bool has_tasklet_ended(void *tasklet)
{
	return !(hidden_load(((struct tasklet_struct *)tasklet)->state, ACQUIRE) & TASKLET_RUNS);
}

void __weak tasklet_unlock_spin_wait(struct tasklet_struct *tasklet)
{
	locklab_linux_await(LOCKLAB_FOR_HANDLER, has_tasklet_ended, tasklet);
}

void __weak tasklet_unlock_wait(struct tasklet_struct *tasklet)
{
	might_sleep();
	tasklet_unlock_spin_wait(tasklet);
}

static bool try_to_hold_off(void *tasklet)
{
	return !(hidden(OR, ((struct tasklet_struct *)tasklet)->state, SCHEDULED, FULL) &
		 SCHEDULED);
}

void __weak tasklet_kill(struct tasklet_struct *tasklet)
{
	might_sleep();
	locklab_linux_await(LOCKLAB_FOR_HANDLER, try_to_hold_off, tasklet);
	unlock_source(lock_resting_source(find_source(tasklet, &tasklet_kind)));
	hidden(AND, tasklet->state, ~SCHEDULED, FULL);
	tell("has killed the tasklet", tasklet);
}
