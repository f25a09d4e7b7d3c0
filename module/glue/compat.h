/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Every difference between the kernels that locklab builds on. Distributions
 * backport, so Kbuild defines each LOCKLAB_HAVE_* by compiling the file of that
 * name in features/, and no version number is compared.
 */
#ifndef LOCKLAB_COMPAT_H
#define LOCKLAB_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/io_uring_types.h>
#include <linux/thread_info.h>
#ifdef LOCKLAB_HAVE_uring_cancel
#include <linux/io_uring/cmd.h>
#else
#include <linux/io_uring.h>
#endif

#ifndef LOCKLAB_HAVE_hrtimer_setup
static inline void hrtimer_setup(struct hrtimer *timer,
				 enum hrtimer_restart (*function)(struct hrtimer *),
				 clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#endif

#ifndef LOCKLAB_HAVE_system_dfl_wq
#define system_dfl_wq system_unbound_wq
#endif

/* Under lazy preemption cond_resched() does nothing, and a woken task waits for the next tick. */
#ifdef TIF_NEED_RESCHED_LAZY
#define locklab_need_resched_lazy() test_thread_flag(TIF_NEED_RESCHED_LAZY)
#else
#define locklab_need_resched_lazy() false
#endif

#ifdef LOCKLAB_HAVE_uring_cancel
#define LOCKLAB_URING_CANCEL IO_URING_F_CANCEL
#else
/* A ring then waits for its requests, which LOCKLAB_MAX_BACKLOG_NS bounds. */
#define LOCKLAB_URING_CANCEL 0
#define io_uring_cmd_mark_cancelable(cmd, issue_flags) ((void)(cmd), (void)(issue_flags))
#define io_uring_cmd_get_task(cmd) (cmd_to_io_kiocb(cmd)->task)
#endif

#ifdef LOCKLAB_HAVE_uring_done_without_res2
#define locklab_uring_done(cmd, status, issue_flags) io_uring_cmd_done(cmd, status, issue_flags)
#else
#define locklab_uring_done(cmd, status, issue_flags) io_uring_cmd_done(cmd, status, 0, issue_flags)
#endif

/* Defines @name, a task-work callback that calls work(cmd, issue_flags). */
#ifdef LOCKLAB_HAVE_uring_tw_req
#define LOCKLAB_URING_TASK_WORK(name, work) \
	static void name(struct io_tw_req request, io_tw_token_t token) \
	{ \
		work(io_uring_cmd_from_tw(request), IO_URING_CMD_TASK_WORK_ISSUE_FLAGS); \
	}
#else
#define LOCKLAB_URING_TASK_WORK(name, work) \
	static void name(struct io_uring_cmd *cmd, unsigned int issue_flags) \
	{ \
		work(cmd, issue_flags); \
	}
#endif

/* Every kernel declares these two tracepoints, but not all export them. */
#ifdef LOCKLAB_HAVE_contention_events
#define LOCKLAB_CONTENTION_EVENTS 1
#else
#define LOCKLAB_CONTENTION_EVENTS 0
#endif

#endif /* LOCKLAB_COMPAT_H */
