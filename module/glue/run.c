// SPDX-License-Identifier: GPL-2.0-only
/* Runs: the threads and handlers that contend, from start to results. */
#include <linux/cpumask.h>
#include <linux/kthread.h>
#include <linux/nospec.h>
#include <linux/sched/signal.h>
#include <linux/sched/task.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "bridge.h"
#include "compat.h"
#include "device.h"
#include "experiment.h"
#include "handler.h"
#include "lockdep.h"
#include "registry.h"
#include "stopped.h"
#include "trace.h"

#define THREAD_IN_USE 0

/* How long a caller that waits for a stopped one may keep its own process from stopping. */
#define STOP_PATIENCE (2UL * HZ)

struct run_thread {
	struct locklab_run *run;
	struct task_struct *task; /* NULL in an external run */
	unsigned long flags; /* THREAD_IN_USE gives an ioctl this contender */
	unsigned int cpu;
	pid_t caller; /* the process that last had this contender, or else started the run */
	bool retired;
	u64 cpu_ns;
	u64 context_switches;
} ____cacheline_aligned;

struct locklab_run {
	struct locklab_experiment experiment;
	struct locklab_core_run *core;
	struct locklab_handler *handlers;
	struct locklab_registration *foreign; /* until the end, if the lock is another module's */
	struct hrtimer deadline; /* for an external run, which may have no caller to see it pass */
	unsigned long stopping_since; /* in jiffies, or 0: see excuse_wait() */
	u32 nr_handlers;
	u32 nr_threads;
	bool external;
	bool task_only;
	bool ending;
	bool suspended;
	struct run_thread threads[];
};

static struct locklab_run *to_run(struct locklab_experiment *experiment)
{
	return container_of(experiment, struct locklab_run, experiment);
}

static void run_cancel(struct locklab_experiment *experiment)
{
	locklab_core_run_cancel(to_run(experiment)->core);
}

/* Busy threads would keep the machine awake, and a sleeping caller would fail the freezer. */
static void run_suspend(struct locklab_experiment *experiment)
{
	WRITE_ONCE(to_run(experiment)->suspended, true);
	run_cancel(experiment);
	locklab_experiment_end_soon(experiment);
}

/* Whether a contender that others may be waiting for is kept from making its next call. */
static bool caller_is_stopped(struct locklab_run *run)
{
	pid_t running = 0;
	u32 i;

	for (i = 0; i < run->nr_threads; i++) {
		pid_t caller = READ_ONCE(run->threads[i].caller);

		if (caller == running || test_bit(THREAD_IN_USE, &run->threads[i].flags))
			continue;
		if (locklab_process_is_stopped(caller))
			return true;
		running = caller;
	}
	return false;
}

/*
 * For a waiter that has seen no progress. If a stop or a freeze is meant for it too, that cannot
 * complete until it has left the module, and a shell gives no prompt after Ctrl-Z until then.
 * An operation cannot be left half done, so in the end the run has to go.
 */
static bool excuse_wait(void *data)
{
	struct locklab_run *run = data;
	unsigned long since = READ_ONCE(run->stopping_since);

	if (!caller_is_stopped(run)) {
		WRITE_ONCE(run->stopping_since, 0);
		return false;
	}
	if (!signal_pending(current))
		return true;
	if (!since)
		WRITE_ONCE(run->stopping_since, jiffies | 1);
	else if (time_after(jiffies, since + STOP_PATIENCE))
		run_suspend(&run->experiment);
	return true;
}

/*
 * Take each idle contender of an external run for good, and have it leave, which
 * wakes any that wait for it. Returns whether all have been taken.
 */
static bool retire_contenders(struct locklab_run *run)
{
	bool all = true;
	u64 value = 0;
	u32 i;

	for (i = 0; i < run->nr_threads; i++) {
		struct run_thread *thread = &run->threads[i];

		if (!thread->retired && !test_and_set_bit(THREAD_IN_USE, &thread->flags)) {
			thread->retired = true;
			locklab_core_run_operate(run->core, i, LOCKLAB_OP_STEP, &value);
		}
		all &= thread->retired;
	}
	return all;
}

static void run_quiesce(struct locklab_experiment *experiment)
{
	struct locklab_run *run = to_run(experiment);
	u32 i;

	WRITE_ONCE(run->ending, true);
	locklab_core_run_stop(run->core);

	hrtimer_cancel(&run->deadline);
	for (i = 0; i < run->nr_handlers; i++)
		locklab_handler_cancel(&run->handlers[i]);
	for (i = 0; i < run->nr_threads && run->threads[i].task; i++) {
		kthread_stop(run->threads[i].task);
		put_task_struct(run->threads[i].task);
	}
	/* An operation wakes nobody when it ends. */
	while (run->external && !retire_contenders(run))
		schedule_timeout_uninterruptible(1);
	locklab_core_run_finish(run->core);
	locklab_registration_put(run->foreign);
	run->foreign = NULL;
}

static void run_free(struct locklab_experiment *experiment)
{
	struct locklab_run *run = to_run(experiment);

	if (run->core)
		locklab_core_run_destroy(run->core);
	locklab_registration_put(run->foreign);
	kvfree(run->handlers);
	kvfree(run);
}

static const struct locklab_experiment_ops run_ops = {
	.cancel = run_cancel,
	.suspend = run_suspend,
	.quiesce = run_quiesce,
	.free = run_free,
};

static struct locklab_run *run_of(struct file *file)
{
	struct locklab_experiment *experiment = locklab_experiment_of(file);

	return experiment && experiment->ops == &run_ops ? to_run(experiment) : NULL;
}

/* Give each thread its CPU, and collect those in @used. */
static int place_threads(struct locklab_run *run, struct locklab_run_config *config,
			 struct cpumask *allowed, struct cpumask *used)
{
	u32 __user *wanted = u64_to_user_ptr(config->cpus);
	u32 cpu = nr_cpu_ids - 1;
	u32 i;

	/* A task's affinity mask is always within its cpuset. */
	if (!cpumask_and(allowed, &current->cpus_mask, cpu_active_mask))
		return locklab_fail(config->error, -EINVAL, "the caller has no CPU online");

	for (i = 0; i < run->nr_threads; i++) {
		if (!wanted) {
			cpu = cpumask_next((int)cpu, allowed);
			if (cpu >= nr_cpu_ids)
				cpu = cpumask_first(allowed);
		} else if (get_user(cpu, wanted + i)) {
			return locklab_fail(config->error, -EFAULT, "cpus is a bad pointer");
		}
		if (cpu >= nr_cpu_ids || !cpumask_test_cpu((int)cpu, allowed))
			return locklab_fail(config->error, -EINVAL,
					    "CPU %u is offline or not among the caller's: %*pbl",
					    cpu, cpumask_pr_args(allowed));
		run->threads[i].run = run;
		run->threads[i].cpu = cpu;
		run->threads[i].caller = current->tgid;
		cpumask_set_cpu(cpu, used);
	}
	return 0;
}

/* Each CPU in @used gets one handler for each context, next to each other. */
static int place_handlers(struct locklab_run *run, const struct locklab_run_config *config,
			  const struct cpumask *used)
{
	size_t each = hweight32(config->irq);
	int cpu;
	u32 i;

	run->handlers =
		kvcalloc(cpumask_weight(used) * each, sizeof(*run->handlers), GFP_KERNEL_ACCOUNT);
	if (!run->handlers)
		return -ENOMEM;
	for_each_cpu(cpu, used) {
		for (i = 0; i < each; i++)
			run->handlers[run->nr_handlers++].cpu = cpu;
	}
	return 0;
}

static int place(struct locklab_run *run, struct locklab_run_config *config)
{
	struct cpumask *masks = kcalloc(2, sizeof(*masks), GFP_KERNEL);
	int err;

	if (!masks)
		return -ENOMEM;
	err = place_threads(run, config, &masks[0], &masks[1]);
	if (!err)
		err = place_handlers(run, config, &masks[1]);
	kfree(masks);
	return err;
}

static int worker(void *data)
{
	struct run_thread *thread = data;
	struct locklab_run *run = thread->run;

	locklab_core_run_work(run->core, thread - run->threads);

	/* The thread has done nothing else. A yield brings its run time up to date. */
	thread->context_switches = current->nvcsw + current->nivcsw;
	yield();
	thread->cpu_ns = current->se.sum_exec_runtime;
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
static int create_workers(struct locklab_run *run, char *error)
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

static void start_handlers(struct locklab_run *run, const struct locklab_run_config *config)
{
	unsigned long contexts = config->irq;
	unsigned int context;
	u32 i = 0;

	while (i < run->nr_handlers) {
		for_each_set_bit(context, &contexts, LOCKLAB_CONTEXTS) {
			struct locklab_handler *handler = &run->handlers[i];

			handler->core = run->core;
			handler->experiment = &run->experiment;
			handler->contender = run->nr_threads + i++;
			handler->nr_handlers = run->nr_handlers;
			handler->period_ns = config->irq_period_ns;
			locklab_handler_start(handler, context);
		}
	}
}

static enum hrtimer_restart deadline_passed(struct hrtimer *timer)
{
	struct locklab_run *run = container_of(timer, struct locklab_run, deadline);

	locklab_core_run_stop(run->core);
	locklab_experiment_end_soon(&run->experiment);
	return HRTIMER_NORESTART;
}

static int launch(struct locklab_run *run, struct locklab_run_config *config)
{
	int err = run->external ? 0 : create_workers(run, config->error);
	u32 i;

	if (err)
		return err;

	for (i = 0; i < run->nr_threads; i++)
		locklab_core_run_place(run->core, i, run->threads[i].cpu);
	if (run->external && run->task_only)
		locklab_core_run_excuse_while(run->core, excuse_wait, run);

	locklab_trace_refresh();
	start_handlers(run, config);
	if (run->external) {
		locklab_core_run_start(run->core);
		hrtimer_start(&run->deadline, ns_to_ktime(config->duration_ns), HRTIMER_MODE_REL);
		return 0;
	}
	for (i = 0; i < run->nr_threads; i++)
		wake_up_process(run->threads[i].task);
	return 0;
}

static int hold_subject(struct locklab_run *run, struct locklab_run_config *config)
{
	struct locklab_registration *foreign = locklab_registration_get(config->subject);

	if (IS_ERR(foreign))
		return locklab_fail(config->error, PTR_ERR(foreign),
				    "the module of %s is being loaded or unloaded",
				    config->subject);
	run->foreign = foreign;
	return 0;
}

int locklab_run_start(struct file *file, void *arg)
{
	struct locklab_run_config *config = arg;
	struct locklab_run *run;
	int err;

	err = locklab_core_run_check(config);
	if (err)
		return err;

	run = kvzalloc(struct_size(run, threads, config->threads), GFP_KERNEL_ACCOUNT);
	if (!run)
		return -ENOMEM;
	locklab_experiment_init(&run->experiment, &run_ops);
	hrtimer_setup(&run->deadline, deadline_passed, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
	run->nr_threads = config->threads;
	run->external = config->flags & LOCKLAB_RUN_EXTERNAL;
	run->task_only = locklab_core_run_is_task_only(config);

	err = hold_subject(run, config);
	if (!err)
		err = place(run, config);
	if (!err)
		err = locklab_experiment_claim(file, config->error);
	if (err)
		goto free;

	locklab_lockdep_expect_misuse(locklab_core_run_is_broken(config));
	run->core = locklab_core_run_create(config, run->nr_handlers);
	if (!run->core) {
		locklab_release_machine();
		err = -ENOMEM;
		goto free;
	}

	/* The run cannot end, and give up the machine, until the file has it. */
	mutex_lock(&run->experiment.end_lock);
	err = launch(run, config);
	if (!err)
		locklab_experiment_attach(file, &run->experiment);
	mutex_unlock(&run->experiment.end_lock);
	if (err)
		locklab_experiment_destroy(&run->experiment);
	return err;

free:
	run_free(&run->experiment);
	return err;
}

bool locklab_run_is_task_only(struct file *file)
{
	struct locklab_run *run = run_of(file);

	return run && run->task_only;
}

int locklab_run_operate(struct file *file, void *arg)
{
	struct locklab_operation *operation = arg;
	struct locklab_run *run = run_of(file);
	struct run_thread *thread;
	u32 index;
	int err;

	if (!run || !run->external)
		return -ENXIO;
	if (operation->thread >= run->nr_threads)
		return -EINVAL;
	index = array_index_nospec(operation->thread, run->nr_threads);
	thread = &run->threads[index];

	if (test_and_set_bit_lock(THREAD_IN_USE, &thread->flags)) {
		/* Pairs with test_and_set_bit() in retire_contenders(). */
		smp_rmb();
		return READ_ONCE(run->ending) ? -ESHUTDOWN : -EBUSY;
	}
	WRITE_ONCE(thread->caller, current->tgid);
	locklab_trace_refresh();
	err = locklab_core_run_operate(run->core, index, operation->op, &operation->value);
	clear_bit_unlock(THREAD_IN_USE, &thread->flags);

	if (err == -ESHUTDOWN)
		locklab_experiment_end_soon(&run->experiment);
	return err;
}

int locklab_run_collect(struct file *file, void *arg)
{
	struct locklab_run_result *result = arg;
	struct locklab_thread_result __user *per_thread = u64_to_user_ptr(result->per_thread);
	struct locklab_run *run = run_of(file);
	u32 i;

	if (!run)
		return -ENXIO;
	if (result->pad)
		return -EINVAL;
	if (file->f_flags & O_NONBLOCK && !locklab_experiment_ended(&run->experiment))
		return -EAGAIN;
	if (wait_event_interruptible(run->experiment.wait,
				     locklab_experiment_ended(&run->experiment)))
		return -ERESTARTSYS;

	for (i = 0; i < min(result->threads, run->nr_threads); i++) {
		struct locklab_thread_result one = {
			.cpu_ns = run->threads[i].cpu_ns,
			.context_switches = run->threads[i].context_switches,
		};

		locklab_core_thread_result(run->core, i, &one);
		if (copy_to_user(per_thread + i, &one, sizeof(one)))
			return -EFAULT;
	}
	memset_after(result, 0, per_thread);
	locklab_core_run_result(run->core, result);
	if (READ_ONCE(run->suspended))
		result->flags |= LOCKLAB_RESULT_SUSPENDED;
	for (i = 0; i < run->nr_handlers; i++) {
		if (run->handlers[i].was_preemptible)
			result->contexts[LOCKLAB_SOFTIRQ].flags |= LOCKLAB_CONTEXT_THREADED;
	}
	return 0;
}

int locklab_run_metric(struct file *file, void *arg)
{
	struct locklab_run_metric *wanted = arg;
	struct locklab_run *run = run_of(file);

	if (!run)
		return -ENXIO;
	if (wanted->pad)
		return -EINVAL;
	if (!locklab_experiment_ended(&run->experiment))
		return -EAGAIN;
	return locklab_core_run_metric(run->core, wanted->index, &wanted->metric);
}
