// SPDX-License-Identifier: GPL-2.0-only
/* Kernel threads. One that ends by itself drops its task, unless someone has a reference. */
#include "internal.h"

/* kthread_stop() also makes a signal pending, so one flag serves for both. */
static bool is_being_stopped(void)
{
	return current->flags & PF_KTHREAD &&
	       hidden_load(current->thread_info.flags, RELAXED) & _TIF_NOTIFY_SIGNAL;
}

static bool is_interrupted(int state)
{
	return state & TASK_INTERRUPTIBLE && is_being_stopped();
}

static void __noreturn end_kthread(long result)
{
	struct model_task *self = model_task_of(current);

	self->result = (int)result;
	locklab_linux_require_balance("a kthread ends");
	tell("ends", NULL);
	hidden(SUB, self->task.usage.refs.counter, 1, RELEASE);
	hidden(STORE, self->exited.done, 1, RELEASE);
	locklab_linux_end_task();
}

static void *run_kthread(void *argument)
{
	struct model_task *self = argument;

	locklab_linux_set_current(&self->task);
	locklab_linux_run_on(LOCKLAB_ANY_CPU);
	locklab_linux_await(LOCKLAB_FOR_WAKE_UP, is_running, &self->task);
	locklab_linux_run_on(self->cpu);
	if (!is_being_stopped())
		end_kthread(self->function(self->data));
	tell("is stopped before its function has begun", NULL);
	end_kthread(-EINTR);
}

struct task_struct *__weak kthread_create_on_node(int (*function)(void *data), void *data, int node,
						  const char name[], ...)
{
	struct model_task *made = new_task();

	might_sleep();
	made->task.__state = TASK_UNINTERRUPTIBLE;
	made->task.flags = PF_KTHREAD;
	made->function = function;
	made->data = data;
	made->cpu = LOCKLAB_ANY_CPU;
	locklab_linux_count_kthreads(1);
	locklab_linux_start(run_kthread, made);
	return &made->task;
}

void __weak kthread_bind(struct task_struct *task, unsigned int cpu)
{
	model_task_of(task)->cpu = (int)cpu;
}

struct task_struct *__weak kthread_create_on_cpu(int (*function)(void *data), void *data,
						 unsigned int cpu, const char *name)
{
	struct task_struct *task = kthread_create_on_node(function, data, NUMA_NO_NODE, "%s", name);

	kthread_bind(task, cpu);
	return task;
}

bool __weak kthread_should_park(void)
{
	return false; /* kthread_park() is missing */
}

void *__weak kthread_data(struct task_struct *task)
{
	return model_task_of(task)->data;
}

static bool may_go_on(void *round)
{
	return is_being_stopped() || (unsigned long)round <= locklab_linux_most_runs();
}

/* Its loop is bounded as a source's runs are. After that it waits to be stopped. */
bool __weak kthread_should_stop(void)
{
	unsigned long round = locklab_linux_round();

	require(current->flags & PF_KTHREAD, "misuse",
		"it calls kthread_should_stop() outside a kthread");
	if (round > locklab_linux_most_runs()) {
		locklab_linux_meet_run_bound();
		locklab_linux_await(LOCKLAB_FOR_WORK, may_go_on, (void *)round);
	}
	return is_being_stopped();
}

static bool has_exited(void *it)
{
	return hidden_load(((struct model_task *)it)->exited.done, ACQUIRE);
}

int __weak kthread_stop(struct task_struct *task)
{
	struct model_task *it = model_task_of(task);

	might_sleep();
	require(hidden(ADD, task->usage.refs.counter, 1, RELAXED), "use_after_free",
		"it stops a kthread that has ended by itself, and whose task nobody holds");
	tell("stops a kthread", NULL);
	hidden(OR, task->thread_info.flags, _TIF_NOTIFY_SIGNAL, RELAXED);
	wake_up_process(task);
	locklab_linux_await(LOCKLAB_FOR_HANDLER, has_exited, it);
	hidden(SUB, task->usage.refs.counter, 1, RELEASE);
	if (!it->has_left_module)
		locklab_linux_count_kthreads(-1);
	return it->result;
}

PROVIDE(int, kthread_stop_put, struct task_struct *task)
{
	int result = kthread_stop(task);

	hidden(SUB, task->usage.refs.counter, 1, RELEASE);
	return result;
}

PROVIDE(void, kthread_exit, long result)
{
	end_kthread(result);
}

void __weak kthread_complete_and_exit(struct completion *completion, long result)
{
	model_task_of(current)->has_left_module = true;
	locklab_linux_count_kthreads(-1);
	if (completion)
		complete(completion);
	end_kthread(result);
}
