/* SPDX-License-Identifier: GPL-2.0-only */
/* The life of an experiment, which is a run or a request queue. */
#ifndef LOCKLAB_EXPERIMENT_H
#define LOCKLAB_EXPERIMENT_H

#include <linux/fs.h>
#include <linux/mutex.h>
#include <linux/notifier.h>
#include <linux/poll.h>
#include <linux/workqueue.h>

#include "locklab.h"

/* A handler rests this many times as long as it ran, so two leave tasks half the CPU. */
#define REST_FACTOR 3

struct locklab_experiment;

/**
 * struct locklab_experiment_ops - what makes an experiment a run or a queue
 * @cancel: optional: the user will not wait for what is in hand; must not sleep
 * @suspend: optional: the machine is about to sleep; must not wait for the end
 * @quiesce: end all activity and wait for it to end; called once
 * @poll: the events that are ready before the end
 * @free: after @quiesce, when the file is gone
 */
struct locklab_experiment_ops {
	void (*cancel)(struct locklab_experiment *experiment);
	void (*suspend)(struct locklab_experiment *experiment);
	void (*quiesce)(struct locklab_experiment *experiment);
	__poll_t (*poll)(struct locklab_experiment *experiment);
	void (*free)(struct locklab_experiment *experiment);
};

/*
 * A run or a queue. It has the machine to itself until it ends, and then lives
 * as long as its file, so an ioctl needs no reference of its own.
 */
struct locklab_experiment {
	const struct locklab_experiment_ops *ops;
	struct work_struct end_work;
	wait_queue_head_t wait; /* woken at the end, and as @ops->poll changes */

	struct mutex end_lock; /* one caller ends it, and the others wait */
	bool ended;
};

extern struct notifier_block locklab_pm_notifier;

int locklab_claim_machine(void);
void locklab_release_machine(void);

int locklab_experiment_claim(struct file *file, char error[LOCKLAB_TEXT_SIZE]);
void locklab_experiment_init(struct locklab_experiment *experiment,
			     const struct locklab_experiment_ops *ops);
void locklab_experiment_attach(struct file *file, struct locklab_experiment *experiment);
struct locklab_experiment *locklab_experiment_of(struct file *file);
void locklab_experiment_end_soon(struct locklab_experiment *experiment);
void locklab_experiment_stop(struct locklab_experiment *experiment);
void locklab_experiment_destroy(struct locklab_experiment *experiment);

static inline bool locklab_experiment_ended(const struct locklab_experiment *experiment)
{
	/* Pairs with end() in experiment.c: the results are then final. */
	return smp_load_acquire(&experiment->ended);
}

/* Write the cause into a struct's error field, and give @err. */
#define locklab_fail(error, err, ...) (scnprintf(error, LOCKLAB_TEXT_SIZE, __VA_ARGS__), (err))

#endif /* LOCKLAB_EXPERIMENT_H */
