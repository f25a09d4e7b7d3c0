// SPDX-License-Identifier: GPL-2.0-only
/*
 * The life of an experiment.
 *
 * Only one is under way at a time. Two would spoil each other's figures, and
 * the limits on one then bound the load on the whole machine.
 */
#include <linux/capability.h>
#include <linux/jiffies.h>
#include <linux/sched/signal.h>
#include <linux/suspend.h>

#include "compat.h"
#include "experiment.h"

/* How long to wait for the experiment of a process that has just been killed. */
#define CLAIM_PATIENCE (HZ / 2)

static DECLARE_WAIT_QUEUE_HEAD(machine_free);
static atomic_t machine_claimed;

/* Guards the next two, and nests inside an experiment's end_lock. */
static DEFINE_MUTEX(live_lock);
static struct locklab_experiment *live; /* from its attachment to its end */
static bool suspending;

static void suspend_live(void)
{
	lockdep_assert_held(&live_lock);
	if (suspending && live && live->ops->suspend)
		live->ops->suspend(live);
}

static int pm_event(struct notifier_block *block, unsigned long event, void *unused)
{
	mutex_lock(&live_lock);
	WRITE_ONCE(suspending, event == PM_SUSPEND_PREPARE || event == PM_HIBERNATION_PREPARE ||
				       event == PM_RESTORE_PREPARE);
	suspend_live();
	mutex_unlock(&live_lock);
	wake_up(&machine_free);
	return NOTIFY_DONE;
}

struct notifier_block locklab_pm_notifier = { .notifier_call = pm_event };

int locklab_claim_machine(void)
{
	long left;

	if (!capable(CAP_SYS_ADMIN))
		return -EPERM;
	/* The freezer's signal ends this wait, and the call starts again after the resume. */
	if (wait_event_interruptible(machine_free, !READ_ONCE(suspending)))
		return -ERESTARTSYS;
	left = wait_event_killable_timeout(machine_free, !atomic_xchg(&machine_claimed, 1),
					   CLAIM_PATIENCE);
	if (left < 0)
		return -EINTR;
	return left ? 0 : -EBUSY;
}

void locklab_release_machine(void)
{
	atomic_set_release(&machine_claimed, 0);
	wake_up(&machine_free);
}

/* On success, either attach an experiment or release the machine. */
int locklab_experiment_claim(struct file *file, char error[LOCKLAB_TEXT_SIZE])
{
	int err = locklab_experiment_of(file) ? -EEXIST : locklab_claim_machine();

	/* Another thread may have started one on this file while we waited. */
	if (!err && locklab_experiment_of(file)) {
		locklab_release_machine();
		err = -EEXIST;
	}

	switch (err) {
	case -EPERM:
		return locklab_fail(error, err, "an experiment needs CAP_SYS_ADMIN");
	case -EBUSY:
		return locklab_fail(error, err, "busy: another experiment is under way");
	case -EEXIST:
		return locklab_fail(error, err, "this file has had its experiment; open another");
	default:
		return err;
	}
}

static void set_live(struct locklab_experiment *experiment)
{
	mutex_lock(&live_lock);
	live = experiment;
	suspend_live();
	mutex_unlock(&live_lock);
}

static void end(struct locklab_experiment *experiment)
{
	mutex_lock(&experiment->end_lock);
	if (!experiment->ended) {
		experiment->ops->quiesce(experiment);
		set_live(NULL);
		locklab_release_machine();
		/* Pairs with locklab_experiment_ended(). */
		smp_store_release(&experiment->ended, true);
		wake_up_all(&experiment->wait);
	}
	mutex_unlock(&experiment->end_lock);
}

static void end_work(struct work_struct *work)
{
	end(container_of(work, struct locklab_experiment, end_work));
}

void locklab_experiment_init(struct locklab_experiment *experiment,
			     const struct locklab_experiment_ops *ops)
{
	experiment->ops = ops;
	INIT_WORK(&experiment->end_work, end_work);
	init_waitqueue_head(&experiment->wait);
	mutex_init(&experiment->end_lock);
}

void locklab_experiment_attach(struct file *file, struct locklab_experiment *experiment)
{
	set_live(experiment);
	/* Pairs with locklab_experiment_of(), in threads that share the file. */
	smp_store_release(&file->private_data, experiment);
}

struct locklab_experiment *locklab_experiment_of(struct file *file)
{
	/* Pairs with locklab_experiment_attach(). */
	return smp_load_acquire(&file->private_data);
}

/* For any context, including those that the end waits for. */
void locklab_experiment_end_soon(struct locklab_experiment *experiment)
{
	queue_work(system_dfl_wq, &experiment->end_work);
}

void locklab_experiment_stop(struct locklab_experiment *experiment)
{
	if (experiment->ops->cancel)
		experiment->ops->cancel(experiment);
	end(experiment);
}

void locklab_experiment_destroy(struct locklab_experiment *experiment)
{
	locklab_experiment_stop(experiment);
	cancel_work_sync(&experiment->end_work);
	experiment->ops->free(experiment);
}
