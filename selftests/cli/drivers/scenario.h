/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Each module here has several scenarios, and runs one as it loads: see test_drivers.py. Its
 * parameters say which, and whether in its right form or its wrong one.
 *
 * SCENARIO(name, the kind of its violation, what the debug kernel then says, or "" if it cannot tell)
 */
#ifndef SCENARIO_H
#define SCENARIO_H

#include <linux/completion.h>
#include <linux/delay.h>
#include <linux/hrtimer.h>
#include <linux/interrupt.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/timer.h>
#include <linux/version.h>
#include <linux/workqueue.h>

static char *scenario = "";
static bool wrong;
module_param(scenario, charp, 0);
module_param(wrong, bool, 0);

struct scenario {
	const char *name;
	void (*run)(void);
};

#define SCENARIO(name, kind, words) \
	{ \
#name, name \
	}
#define SCENARIOS(...) \
	static int __init load(void) \
	{ \
		static const struct scenario all[] = { __VA_ARGS__ }; \
\
		for (int i = 0; i < ARRAY_SIZE(all); i++) \
			if (!strcmp(all[i].name, scenario)) \
				all[i].run(); \
		return 0; \
	} \
	module_init(load)

static void __exit unload(void)
{
}
module_exit(unload);

static DECLARE_COMPLETION(other_has_ended);

static inline int run_other(void *function)
{
	((void (*)(void))function)();
	kthread_complete_and_exit(&other_has_ended, 0);
}

static inline void at_once(void (*own)(void), void (*other)(void))
{
	kthread_run(run_other, other, "other");
	own();
	wait_for_completion(&other_has_ended);
}

static inline void start_hrtimer_with(struct hrtimer *timer,
				      enum hrtimer_restart (*function)(struct hrtimer *))
{
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 15, 0)
	hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
	timer->function = function;
#else
	hrtimer_setup(timer, function, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
#endif
	hrtimer_start(timer, NSEC_PER_MSEC, HRTIMER_MODE_REL_HARD);
}

MODULE_DESCRIPTION("Scenarios for the checker's tests");
MODULE_LICENSE("GPL");

#endif
