/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Every difference between the kernels that locklab builds on. Distributions
 * backport, so Kbuild defines each LOCKLAB_HAVE_* by compiling the file of that
 * name in probes/, and no version number is compared.
 */
#ifndef LOCKLAB_COMPAT_H
#define LOCKLAB_COMPAT_H

#include <linux/hrtimer.h>

#ifndef LOCKLAB_HAVE_hrtimer_setup
static inline void hrtimer_setup(struct hrtimer *timer,
				 enum hrtimer_restart (*function)(struct hrtimer *),
				 clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#endif

#endif /* LOCKLAB_COMPAT_H */
