// SPDX-License-Identifier: GPL-2.0-only
/* system_unbound_wq has a new name, and the old one is deprecated. */
#include <linux/workqueue.h>

typeof(system_dfl_wq) *locklab_probe;
