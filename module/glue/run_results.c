// SPDX-License-Identifier: GPL-2.0-only
/* What a run that has ended gives its caller. */
#include <linux/uaccess.h>

#include "bridge.h"
#include "device.h"
#include "handler.h"
#include "run.h"

int locklab_run_collect(struct file *file, void *arg)
{
	struct locklab_run_result *result = arg;
	struct locklab_thread_result __user *per_thread = u64_to_user_ptr(result->per_thread);
	struct locklab_run *run = locklab_run_of(file);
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
	struct locklab_run *run = locklab_run_of(file);

	if (!run)
		return -ENXIO;
	if (wanted->pad)
		return -EINVAL;
	if (!locklab_experiment_ended(&run->experiment))
		return -EAGAIN;
	return locklab_core_run_metric(run->core, wanted->index, &wanted->metric);
}
