// SPDX-License-Identifier: GPL-2.0-only
/* Tells a client that cannot call from one that does not. */
#include <linux/cgroup.h>
#include <linux/pid_namespace.h>
#include <linux/sched/signal.h>

#include "stopped.h"

static bool is_stopped(struct task_struct *task)
{
	return task_is_stopped_or_traced(task) || cgroup_task_frozen(task) ||
	       READ_ONCE(task->__state) & TASK_FROZEN;
}

bool locklab_process_is_stopped(pid_t tgid)
{
	struct task_struct *leader, *thread;
	bool stopped = false;

	rcu_read_lock();
	leader = pid_task(find_pid_ns(tgid, &init_pid_ns), PIDTYPE_TGID);
	if (leader)
		for_each_thread(leader, thread)
			stopped |= is_stopped(thread);
	rcu_read_unlock();
	return stopped;
}
