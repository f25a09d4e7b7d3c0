// SPDX-License-Identifier: GPL-2.0-only
/*
 * Drives the module's request queue, which is compiled from its own files: see test_drivers.py.
 * One request is submitted, and the file is closed at any point of its service.
 */
#include <linux/module.h>
#include <linux/slab.h>

#include "device.h"
#include "experiment.h"
#include "lockdep.h"
#include "queue.h"
#include "seam.h"

static char *lock = "xchg";
module_param(lock, charp, 0);

static struct file file;
static int deliveries;

/* What the kernel and the module's other files would supply. */
bool locklab_tracing;

bool capable(int capability)
{
	return true;
}

void locklab_lockdep_expect_misuse(bool expected)
{
}

void locklab_save_stack(unsigned long *frames, u32 room)
{
}

void locklab_log_stack(const unsigned long *frames, u32 room)
{
}

static void delivered(struct locklab_pending *pending)
{
	deliveries++;
}

static int __init submit(void)
{
	struct locklab_queue_config config = { .depth = 2 };
	struct locklab_pending *pending = kzalloc(sizeof(*pending), GFP_KERNEL);

	strscpy(config.lock, lock, sizeof(config.lock));
	WARN_ON(locklab_queue_start(&file, &config));
	WARN_ON(locklab_pending_init(pending, &(struct locklab_request){}, delivered));
	WARN_ON(locklab_queue_try_submit(locklab_queue_of(&file), pending));
	locklab_pending_put(pending);
	return 0;
}
module_init(submit);

static void __exit close_file(void)
{
	struct locklab_queue_status status = {};

	locklab_experiment_stop(locklab_experiment_of(&file));
	locklab_queue_status(&file, &status);
	WARN_ON(status.verdict.violations);
	locklab_experiment_destroy(locklab_experiment_of(&file));
	WARN_ON(deliveries != 1);
}
module_exit(close_file);

MODULE_LICENSE("GPL");
