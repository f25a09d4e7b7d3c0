/* SPDX-License-Identifier: GPL-2.0-only */
/* The preemption count. A task needs no call to be preempted, so nothing ever asks for one. */
#ifndef LOCKLAB_ASM_PREEMPT_H
#define LOCKLAB_ASM_PREEMPT_H

#include <linux/thread_info.h>
#include <locklab/checker.h>

#define PREEMPT_ENABLED 0

static __always_inline int preempt_count(void)
{
	int context = locklab_linux_context();

	return locklab_linux_preempt_count() +
	       (context == LOCKLAB_IN_HARDIRQ ? HARDIRQ_OFFSET : 0) +
	       (context == LOCKLAB_IN_SOFTIRQ ? SOFTIRQ_OFFSET : 0);
}

#define __preempt_count_add(by) locklab_linux_add_to_preempt_count(by)
#define __preempt_count_sub(by) locklab_linux_add_to_preempt_count(-(by))
#define __preempt_count_add_return(by) (__preempt_count_add(by), preempt_count())
#define __preempt_count_sub_return(by) (__preempt_count_sub(by), preempt_count())
#define __preempt_count_dec_and_test() (__preempt_count_sub(1), false)
#define should_resched(offset) false
#define test_preempt_need_resched() false
#define set_preempt_need_resched() barrier()
#define clear_preempt_need_resched() barrier()
#define __preempt_schedule() barrier()
#define __preempt_schedule_notrace() barrier()

#endif
