// SPDX-License-Identifier: GPL-2.0-only
/* Which CPU each of a run's threads and handlers gets. */
#include <linux/cpumask.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "handler.h"
#include "run.h"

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

int locklab_run_place(struct locklab_run *run, struct locklab_run_config *config)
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
