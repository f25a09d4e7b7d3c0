// SPDX-License-Identifier: GPL-2.0-only
/* Runs whose threads are pinned kthreads. */
#include <linux/cpumask.h>
#include <linux/kthread.h>
#include <linux/sched/task.h>

#include "bridge.h"
#include "device.h"
#include "run.h"

static u64 own_context_switches(void)
{
	return current->nvcsw + current->nivcsw;
}

static int worker(void *data)
{
	struct run_thread *thread = data;
	struct locklab_run *run = thread->run;
	u64 switches_before, ns_before;

	/* Threads that share a CPU may yield to each other millions of times before the start. */
	locklab_fence_enter(thread);
	locklab_core_run_await_start(run->core);
	switches_before = own_context_switches();
	ns_before = current->se.sum_exec_runtime;

	locklab_core_run_work(run->core, thread - run->threads);
	locklab_fence_leave(thread);

	thread->context_switches = own_context_switches() - switches_before;
	yield(); /* brings the run time up to date */
	thread->cpu_ns = current->se.sum_exec_runtime - ns_before;
	locklab_experiment_end_soon(&run->experiment);
	return 0;
}

/*
 * Puts a worker back on its CPU if it has lost it: to hotplug, once the CPU is back, or to Linux
 * 6.1's update_tasks_cpumask(), which unpins even a bound thread for a new cpuset partition.
 */
void locklab_run_keep_pinned(void)
{
	struct run_thread *thread;

	if (!(current->flags & PF_KTHREAD) || kthread_func(current) != worker)
		return;
	thread = kthread_data(current);
	if ((current->nr_cpus_allowed != 1 || raw_smp_processor_id() != thread->cpu) &&
	    cpu_active(thread->cpu))
		set_cpus_allowed_ptr(current, cpumask_of(thread->cpu));
}

/* The threads are made asleep. If one cannot be, the rest are stopped unrun. */
int locklab_kthreads_create(struct locklab_run *run, char *error)
{
	u32 i;

	for (i = 0; i < run->nr_threads; i++) {
		struct run_thread *thread = &run->threads[i];
		struct task_struct *task;

		task = kthread_create_on_node(worker, thread, cpu_to_node((int)thread->cpu),
					      "locklab/%u", i);
		if (IS_ERR(task))
			return locklab_fail(error, PTR_ERR(task), "cannot create thread %u", i);
		thread->task = get_task_struct(task);

		/*
		 * A mere affinity would be overwritten by kthread_affine_node() at the first
		 * wake-up, and by a new cpuset partition. Hotplug can still move the thread.
		 */
		kthread_bind(task, thread->cpu);
	}
	return 0;
}

void locklab_kthreads_start(struct locklab_run *run)
{
	u32 i;

	for (i = 0; i < run->nr_threads; i++)
		wake_up_process(run->threads[i].task);
}

void locklab_kthreads_stop(struct locklab_run *run)
{
	u32 i;

	for (i = 0; i < run->nr_threads && run->threads[i].task; i++) {
		kthread_stop(run->threads[i].task);
		put_task_struct(run->threads[i].task);
	}
}
