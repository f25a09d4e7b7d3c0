// SPDX-License-Identifier: GPL-2.0-only
/*
 * io_uring commands. A request goes from the timer to the softirq, from there to
 * task work in its submitter, and from there to a CQE. Nothing sleeps on it.
 *
 * The argument's address is the SQE's user_data. io_uring captures that when the
 * SQE is submitted, whereas Linux 6.12 shows a linked command whatever its slot
 * in the ring holds by the time that it starts.
 */
#include <linux/hashtable.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "compat.h"
#include "device.h"
#include "queue.h"
#include "seam.h"

/*
 * The requests of one task on one ring. Only the first that becomes ready asks
 * for task work, which then posts them all. That keeps CQEs in order on kernels
 * that run task work newest first, such as 6.1.
 */
struct lane {
	struct hlist_node node;
	struct io_ring_ctx *ring;
	struct task_struct *task;
	unsigned int commands; /* that have been neither posted nor cancelled */
	struct list_head ready;
};

/* Whoever takes @lane, the task work or a cancellation, completes the command. */
struct command {
	struct locklab_pending pending;
	struct io_uring_cmd *cmd;
	void __user *user;
	size_t user_size;

	/* Under lanes_lock. */
	struct lane *lane;
	struct list_head ready;
};

/* The queue frees a request by the address of its @pending. */
static_assert(offsetof(struct command, pending) == 0);

static DEFINE_SPINLOCK(lanes_lock);
static DEFINE_HASHTABLE(lanes, 8);

static struct command **command_of(struct io_uring_cmd *cmd)
{
	return (struct command **)cmd->pdu;
}

static void __user *argument_of(struct io_uring_cmd *cmd)
{
	return u64_to_user_ptr(cmd_to_io_kiocb(cmd)->cqe.user_data);
}

/* Takes *@spare if there is no such lane yet. */
static bool try_join_lane(struct command *command, struct lane **spare)
{
	struct io_ring_ctx *ring = cmd_to_io_kiocb(command->cmd)->ctx;
	struct task_struct *task = io_uring_cmd_get_task(command->cmd);
	struct lane *lane;

	spin_lock_bh(&lanes_lock);
	hash_for_each_possible(lanes, lane, node, (unsigned long)task) {
		if (lane->ring == ring && lane->task == task)
			break;
	}
	if (!lane && *spare) {
		swap(lane, *spare);
		lane->ring = ring;
		lane->task = task;
		INIT_LIST_HEAD(&lane->ready);
		hash_add(lanes, &lane->node, (unsigned long)task);
	}
	if (lane)
		lane->commands++;
	command->lane = lane;
	spin_unlock_bh(&lanes_lock);
	return lane;
}

static int join_lane(struct command *command)
{
	struct lane *spare = NULL;

	while (!try_join_lane(command, &spare)) {
		spare = kzalloc(sizeof(*spare), GFP_KERNEL_ACCOUNT);
		if (!spare)
			return -ENOMEM;
	}
	kfree(spare);
	return 0;
}

static void leave_lane(struct command *command)
{
	struct lane *lane = command->lane;

	lockdep_assert_held(&lanes_lock);
	command->lane = NULL;
	if (!--lane->commands) {
		hash_del(&lane->node);
		kfree(lane);
	}
}

/*
 * This may drop the last reference to the file, and so to the queue.
 *
 * Until it is done, io_uring_try_cancel_uring_cmd() may pass the command to cancel():
 * about Linux 6.7 to 6.9, task work can run without the ring's lock. So it is freed last.
 */
static void post(struct command *command, int status, unsigned int issue_flags)
{
	locklab_uring_done(command->cmd, status, issue_flags);
	locklab_pending_put(&command->pending);
}

static int copy_result(struct command *command)
{
	struct locklab_pending *pending = &command->pending;

	if (pending->status)
		return pending->status;
	/* A dead submitter's task work is run by a worker, which lacks its memory. */
	if (current != io_uring_cmd_get_task(command->cmd) || current->flags & PF_EXITING)
		return -ECANCELED;
	return copy_to_user(command->user, &pending->result,
			    min(command->user_size, sizeof(pending->result))) ?
		       -EFAULT :
		       0;
}

static void post_ready(struct io_uring_cmd *first, unsigned int issue_flags)
{
	struct command *command, *next;
	LIST_HEAD(ready);

	spin_lock_bh(&lanes_lock);
	list_splice_init(&(*command_of(first))->lane->ready, &ready);
	list_for_each_entry(command, &ready, ready)
		leave_lane(command);
	spin_unlock_bh(&lanes_lock);

	list_for_each_entry_safe(command, next, &ready, ready)
		post(command, copy_result(command), issue_flags);
}

LOCKLAB_URING_TASK_WORK(ready_work, post_ready)

static void make_ready(struct locklab_pending *pending)
{
	struct command *command = container_of(pending, struct command, pending);
	bool first = false;

	spin_lock_bh(&lanes_lock);
	if (command->lane) {
		first = list_empty(&command->lane->ready);
		list_add_tail(&command->ready, &command->lane->ready);
	}
	spin_unlock_bh(&lanes_lock);

	if (first)
		io_uring_cmd_complete_in_task(command->cmd, ready_work);
}

/* The request stays in the queue, and is served for nobody. One that is ready is left to post_ready(). */
static void cancel(struct command *command, unsigned int issue_flags)
{
	bool mine;

	spin_lock_bh(&lanes_lock);
	mine = list_empty(&command->ready);
	if (mine)
		leave_lane(command);
	spin_unlock_bh(&lanes_lock);

	/* By task work: a worker must not post to a DEFER_TASKRUN ring whose task is alive. */
	if (mine)
		post(command, -ECANCELED, issue_flags & ~IO_URING_F_COMPLETE_DEFER);
}

static int submit(struct io_uring_cmd *cmd, unsigned int issue_flags)
{
	struct locklab_queue *queue = locklab_queue_of(cmd->file);
	struct locklab_request request;
	struct command *command;
	int err;

	err = locklab_copy_argument(cmd->cmd_op, &request, argument_of(cmd));
	if (err)
		return err;
	if (!queue)
		return -ENXIO;

	command = kzalloc(sizeof(*command), GFP_KERNEL_ACCOUNT);
	if (!command)
		return -ENOMEM;
	command->cmd = cmd;
	command->user = argument_of(cmd);
	command->user_size = _IOC_SIZE(cmd->cmd_op);
	INIT_LIST_HEAD(&command->ready);
	err = locklab_pending_init(&command->pending, &request, make_ready) ?: join_lane(command);
	if (err) {
		kfree(command);
		return err;
	}

	/* From here on a cancellation may complete @cmd at any time. */
	*command_of(cmd) = command;
	io_uring_cmd_mark_cancelable(cmd, issue_flags);

	/* A full queue is told in a CQE: returning -EAGAIN would have a worker block. */
	err = locklab_queue_try_submit(queue, &command->pending);
	if (err) {
		command->pending.status = err;
		locklab_pending_deliver(&command->pending);
	}
	return -EIOCBQUEUED;
}

int locklab_uring_cmd(struct io_uring_cmd *cmd, unsigned int issue_flags)
{
	if (issue_flags & LOCKLAB_URING_CANCEL) {
		cancel(*command_of(cmd), issue_flags);
		return 0;
	}
	/* Not IO_URING_F_IOPOLL, which Linux 7's io_uring_cmd() gives only to files that can poll. */
	if (cmd_to_io_kiocb(cmd)->ctx->flags & IORING_SETUP_IOPOLL)
		return -EOPNOTSUPP;
	if (locklab_same_command(cmd->cmd_op, LOCKLAB_IOC_SUBMIT))
		return submit(cmd, issue_flags);
	if (!locklab_same_command(cmd->cmd_op, LOCKLAB_IOC_OPERATE))
		return -ENOTTY;
	if (issue_flags & IO_URING_F_NONBLOCK && locklab_run_is_task_only(cmd->file))
		return -EAGAIN;

	/* io_uring issues a whole batch without a pause, and each operation may take long. */
	if (fatal_signal_pending(current))
		return -EINTR;
	locklab_cond_resched();
	return (int)locklab_ioctl(cmd->file, cmd->cmd_op, (unsigned long)argument_of(cmd));
}
