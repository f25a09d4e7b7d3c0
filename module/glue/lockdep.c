// SPDX-License-Identifier: GPL-2.0-only
/*
 * One experiment runs at a time, so a lock's index among its structure's locks
 * can stand for both the lock and its class.
 *
 * Lockdep turns itself off at its first report. So it is not shown a subject
 * that is broken on purpose, or a probe's script, unless the user asks.
 */
#include <linux/lockdep.h>
#include <linux/module.h>

#include "lockdep.h"
#include "seam.h"

/* An audit holds every account's lock, and lockdep can follow only 48. */
#define CLASSES 32

static bool lockdep_sees_misuse;
module_param(lockdep_sees_misuse, bool, 0600);
MODULE_PARM_DESC(lockdep_sees_misuse, "Let lockdep report the subjects that are broken on purpose");

static struct lock_class_key keys[CLASSES];
static struct lockdep_map maps[CLASSES] __maybe_unused;
static bool watching;

void locklab_lockdep_init(void)
{
	int i;

	for (i = 0; i < CLASSES; i++)
		lockdep_init_map_wait(&maps[i], "locklab_checked", &keys[i], 0, LD_WAIT_SPIN);
}

void locklab_lockdep_expect_misuse(bool expected)
{
	watching = !expected || READ_ONCE(lockdep_sees_misuse);
}

void locklab_lockdep_acquire(u32 index)
{
	if (watching && index < CLASSES)
		spin_acquire(&maps[index], 0, 0, _RET_IP_);
}

void locklab_lockdep_release(u32 index)
{
	if (watching && index < CLASSES)
		spin_release(&maps[index], _RET_IP_);
}
