// SPDX-License-Identifier: GPL-2.0-only
/* Linux 6.13 added hrtimer_setup(), and 6.15 dropped hrtimer_init(). */
#include <linux/hrtimer.h>

typeof(hrtimer_setup) *locklab_probe;
