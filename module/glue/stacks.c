// SPDX-License-Identifier: GPL-2.0-only
/* The stack on which a checked lock was taken, for its reports. */
#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/printk.h>
#include <linux/ratelimit.h>
#include <linux/stacktrace.h>

#include "seam.h"

void locklab_save_stack(unsigned long *frames, u32 room)
{
#ifdef CONFIG_STACKTRACE
	stack_trace_save(frames, room, 1);
#endif
}

/* The misuse is an experiment's and not the kernel's, so this is no warning. */
void locklab_log_stack(const unsigned long *frames, u32 room)
{
	static DEFINE_RATELIMIT_STATE(limit, HZ, 20);
	u32 i;

	ratelimit_set_flags(&limit, RATELIMIT_MSG_ON_RELEASE);
	if (!__ratelimit(&limit))
		return;
	pr_info("a checked lock was misused; its holder took it at:\n");
	for (i = 0; i < room && frames[i]; i++)
		pr_info("  %pS\n", (void *)frames[i]);
}
