/* SPDX-License-Identifier: GPL-2.0-only */
/* The commands of /dev/locklab. */
#ifndef LOCKLAB_DEVICE_H
#define LOCKLAB_DEVICE_H

#include <linux/fs.h>
#include <linux/ioctl.h>

/* Whether two ioctl numbers differ at most in the size of their struct. */
static inline bool locklab_same_command(unsigned int a, unsigned int b)
{
	return !((a ^ b) & ~IOCSIZE_MASK);
}

long locklab_ioctl(struct file *file, unsigned int number, unsigned long user);
int locklab_copy_argument(unsigned int number, void *arg, const void __user *user);
int locklab_uring_cmd(struct io_uring_cmd *cmd, unsigned int issue_flags);

bool locklab_run_is_task_only(struct file *file);
void locklab_run_keep_pinned(void);

/* The ioctls. Each gets a kernel copy of its argument: see device.c. */
int locklab_run_start(struct file *file, void *arg);
int locklab_run_collect(struct file *file, void *arg);
int locklab_run_metric(struct file *file, void *arg);
int locklab_run_operate(struct file *file, void *arg);
int locklab_queue_start(struct file *file, void *arg);
int locklab_queue_submit(struct file *file, void *arg);
int locklab_queue_status(struct file *file, void *arg);
int locklab_probe(struct file *file, void *arg);

#endif /* LOCKLAB_DEVICE_H */
