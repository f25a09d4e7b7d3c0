// SPDX-License-Identifier: GPL-2.0-only
/* LOCKLAB_IOC_PROBE: runs a script of masking and locking steps in a chosen context. */
#include <linux/completion.h>
#include <linux/slab.h>

#include "compat.h"
#include "device.h"
#include "experiment.h"
#include "handler.h"
#include "lockdep.h"
#include "masking_probe_core.h"

struct probe_call {
	struct locklab_probe *probe;
	struct locklab_core_probe *core;
	struct hrtimer timer;
	struct completion done;
};

static bool valid(const struct locklab_probe *probe)
{
	int i;

	for (i = 0; i < LOCKLAB_PROBE_STEPS; i++) {
		const struct locklab_probe_step *step = &probe->steps[i];

		if (step->action > LOCKLAB_PROBE_POP || step->lock >= LOCKLAB_PROBE_LOCKS ||
		    memchr_inv(step->pad, 0, sizeof(step->pad)))
			return false;
	}
	return probe->context < LOCKLAB_CONTEXTS && !(probe->flags & ~LOCKLAB_PROBE_MASKED) &&
	       !probe->pad;
}

static void run_here(struct probe_call *call)
{
	unsigned long flags;

	preempt_disable();
	if (call->probe->flags & LOCKLAB_PROBE_MASKED) {
		local_irq_save(flags);
		locklab_core_probe_run(call->core, call->probe);
		local_irq_restore(flags);
	} else {
		locklab_core_probe_run(call->core, call->probe);
	}
	preempt_enable();
}

static enum hrtimer_restart run_in_timer(struct hrtimer *timer)
{
	struct probe_call *call = container_of(timer, struct probe_call, timer);

	run_here(call);
	complete(&call->done);
	return HRTIMER_NORESTART;
}

static void run_in(unsigned int context, struct probe_call *call)
{
	if (context == LOCKLAB_TASK) {
		run_here(call);
		return;
	}
	init_completion(&call->done);
	hrtimer_setup(&call->timer, run_in_timer, CLOCK_MONOTONIC, locklab_timer_mode(context));
	hrtimer_start(&call->timer, 0, locklab_timer_mode(context));
	wait_for_completion(&call->done);
	hrtimer_cancel(&call->timer); /* waits for the callback to return */
}

int locklab_probe(struct file *file, void *arg)
{
	struct locklab_probe *probe = arg;
	struct probe_call *call;
	int err;

	if (!valid(probe))
		return -EINVAL;
	probe->unmasked_touches = 0;
	memset(&probe->verdict, 0, sizeof(probe->verdict));

	call = kzalloc(sizeof(*call), GFP_KERNEL_ACCOUNT);
	if (!call)
		return -ENOMEM;
	call->probe = probe;
	call->core = locklab_core_probe_create();

	err = call->core ? locklab_claim_machine() : -ENOMEM;
	if (!err) {
		locklab_lockdep_expect_misuse(true);
		run_in(probe->context, call);
		locklab_release_machine();
	}
	if (call->core)
		locklab_core_probe_destroy(call->core);
	kfree(call);
	return err;
}
