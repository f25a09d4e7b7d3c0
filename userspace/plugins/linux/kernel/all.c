// SPDX-License-Identifier: GPL-2.0-only
/*
 * The part of the kernel that --linux supplies, compiled against the real headers and linked with
 * each subject. All of its symbols are weak, so a user's own definition takes the place of ours.
 */
#include "compat.c"
#include "completion.c"
#include "containers.c"
#include "cpu.c"
#include "hrtimer.c"
#include "irq.c"
#include "kthread.c"
#include "kunit.c"
#include "library.c"
#include "module.c"
#include "mutex.c"
#include "parameters.c"
#include "rcu.c"
#include "sched.c"
#include "slab.c"
#include "source.c"
#include "spinlock.c"
#include "tasklet.c"
#include "timer.c"
#include "wait.c"
#include "workqueue.c"
