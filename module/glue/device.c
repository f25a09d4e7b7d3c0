// SPDX-License-Identifier: GPL-2.0-only
/* /dev/locklab: copies each ioctl's argument in, checks what all share, and copies it out. */
#include <linux/capability.h>
#include <linux/cpufeature.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/nospec.h>
#include <linux/slab.h>
#include <linux/suspend.h>
#include <linux/uaccess.h>

#include "bridge.h"
#include "compat.h"
#include "device.h"
#include "experiment.h"
#include "lockdep.h"
#include "registry.h"
#include "seam.h"
#include "sleep.h"
#include "spinlock_variant.h"

static u64 spinlock_variant __ro_after_init;

static int read_version(struct file *file, void *arg)
{
	struct locklab_version *version = arg;

	locklab_core_version(version);
	version->features = spinlock_variant | LOCKLAB_FEATURE_PERTURB;
#ifdef LOCKLAB_HAVE_uring
	version->features |=
		LOCKLAB_FEATURE_URING | (LOCKLAB_URING_CANCEL ? LOCKLAB_FEATURE_URING_CANCEL : 0);
#endif
	return 0;
}

static int read_subject(struct file *file, void *arg)
{
	return locklab_core_subject(arg);
}

static int read_parameter(struct file *file, void *arg)
{
	return locklab_core_parameter(arg);
}

static int stop(struct file *file, void *arg)
{
	struct locklab_experiment *experiment = locklab_experiment_of(file);

	if (!experiment)
		return -ENXIO;
	locklab_experiment_stop(experiment);
	return 0;
}

/**
 * struct command - an ioctl
 * @number: with the size of the struct as this module knows it
 * @handle: does the work
 * @reserved: offset of the struct's reserved words, which are its last
 * @error: offset of its error field, or 0 if it has none
 * @reads_catalog: whether it needs locklab_catalog_sem
 */
struct command {
	unsigned int number;
	int (*handle)(struct file *file, void *arg);
	unsigned int reserved;
	unsigned int error;
	bool reads_catalog;
};

#define COMMAND(name, handler, type, ...) \
	[_IOC_NR(LOCKLAB_IOC_##name)] = { LOCKLAB_IOC_##name, handler, \
					  offsetof(struct type, reserved), __VA_ARGS__ }

static const struct command commands[] = {
	COMMAND(VERSION, read_version, locklab_version, .reads_catalog = true),
	COMMAND(SUBJECT, read_subject, locklab_subject, .reads_catalog = true),
	COMMAND(PARAMETER, read_parameter, locklab_parameter, .reads_catalog = true),
	COMMAND(RUN_START, locklab_run_start, locklab_run_config,
		offsetof(struct locklab_run_config, error), .reads_catalog = true),
	COMMAND(RUN_COLLECT, locklab_run_collect, locklab_run_result),
	COMMAND(RUN_METRIC, locklab_run_metric, locklab_run_metric),
	COMMAND(OPERATE, locklab_run_operate, locklab_operation),
	COMMAND(QUEUE_START, locklab_queue_start, locklab_queue_config,
		offsetof(struct locklab_queue_config, error), .reads_catalog = true),
	COMMAND(SUBMIT, locklab_queue_submit, locklab_request),
	COMMAND(QUEUE_STATUS, locklab_queue_status, locklab_queue_status),
	COMMAND(PROBE, locklab_probe, locklab_probe),
	[_IOC_NR(LOCKLAB_IOC_STOP)] = { LOCKLAB_IOC_STOP, stop },
};

static const struct command *find_command(unsigned int number)
{
	const struct command *command;

	if (_IOC_NR(number) >= ARRAY_SIZE(commands))
		return NULL;
	command = &commands[array_index_nospec(_IOC_NR(number), ARRAY_SIZE(commands))];
	return locklab_same_command(number, command->number) ? command : NULL;
}

/* @number is that of a command with an input, and @arg has room for its struct. */
int locklab_copy_argument(unsigned int number, void *arg, const void __user *user)
{
	const struct command *command = find_command(number);
	size_t size = _IOC_SIZE(command->number);
	int err = copy_struct_from_user(arg, size, user, _IOC_SIZE(number));

	if (err || !memchr_inv(arg + command->reserved, 0, size - command->reserved))
		return err;
	if (command->error)
		return locklab_fail(arg + command->error, -EINVAL, "a reserved field is not zero");
	return -EINVAL;
}

static int handle(struct file *file, const struct command *command, void *arg)
{
	int err;

	if (!command->reads_catalog)
		return command->handle(file, arg);
	if (down_read_killable(&locklab_catalog_sem))
		return -EINTR;
	err = command->handle(file, arg);
	up_read(&locklab_catalog_sem);
	return err;
}

/* @arg is zeroed, and as large as the command's struct. */
static int dispatch(struct file *file, const struct command *command, unsigned int number,
		    void *arg, void __user *user)
{
	size_t size = min(_IOC_SIZE(command->number), _IOC_SIZE(number));
	int err = 0;

	if (number & IOC_IN)
		err = locklab_copy_argument(number, arg, user);
	else if (number & IOC_OUT && clear_user(user + size, _IOC_SIZE(number) - size))
		err = -EFAULT;
	if (err && err != -EINVAL)
		return err;

	if (!err)
		err = handle(file, command, arg);
	if (err && !command->error)
		return err;
	return copy_to_user(user, arg, size) ? -EFAULT : err;
}

long locklab_ioctl(struct file *file, unsigned int number, unsigned long user)
{
	/* Enough for the ioctls that are measured, which must not allocate. */
	u64 small[sizeof(struct locklab_request) / sizeof(u64)] = {};
	const struct command *command = find_command(number);
	void *arg = small;
	int err;

	if (!command)
		return -ENOTTY;
	if (_IOC_SIZE(command->number) > sizeof(small)) {
		arg = kzalloc(_IOC_SIZE(command->number), GFP_KERNEL_ACCOUNT);
		if (!arg)
			return -ENOMEM;
	}
	err = dispatch(file, command, number, arg, (void __user *)user);
	if (arg != small)
		kfree(arg);
	return err;
}

static __poll_t locklab_poll(struct file *file, poll_table *table)
{
	struct locklab_experiment *experiment = locklab_experiment_of(file);

	if (!experiment)
		return EPOLLERR;
	poll_wait(file, &experiment->wait, table);
	/* Pairs with wq_has_sleeper() in whoever changes what is ready. */
	smp_mb();
	if (locklab_experiment_ended(experiment))
		return EPOLLIN | EPOLLRDNORM | EPOLLHUP;
	return experiment->ops->poll ? experiment->ops->poll(experiment) : 0;
}

static int locklab_open(struct inode *inode, struct file *file)
{
	if (!capable(CAP_SYS_ADMIN))
		return -EPERM;
	file->private_data = NULL; /* misc_open() put the device here */
	return nonseekable_open(inode, file);
}

static int locklab_release(struct inode *inode, struct file *file)
{
	if (file->private_data)
		locklab_experiment_destroy(file->private_data);
	return 0;
}

static const struct file_operations locklab_fops = {
	.owner = THIS_MODULE,
	.open = locklab_open,
	.release = locklab_release,
	.unlocked_ioctl = locklab_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
	.poll = locklab_poll,
#ifdef LOCKLAB_HAVE_uring
	.uring_cmd = locklab_uring_cmd,
#endif
};

static struct miscdevice locklab_device = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = "locklab",
	.mode = 0600,
	.fops = &locklab_fops,
};

static int __init locklab_init(void)
{
	int err;

#ifdef CONFIG_X86
	if (!boot_cpu_has(X86_FEATURE_CX16)) {
		pr_err("locklab: this processor lacks cmpxchg16b\n");
		return -ENODEV;
	}
#endif
#ifdef CONFIG_ARM64
	locklab_uses_lse = cpus_have_final_cap(ARM64_HAS_LSE_ATOMICS);
#endif
	locklab_sleep_init();
	locklab_lockdep_init();
	spinlock_variant = locklab_find_spinlock_variant();

	err = locklab_registry_init() ?: register_pm_notifier(&locklab_pm_notifier);
	if (err)
		return err;
	err = misc_register(&locklab_device);
	if (err)
		unregister_pm_notifier(&locklab_pm_notifier);
	return err;
}
module_init(locklab_init);

static void __exit locklab_exit(void)
{
	misc_deregister(&locklab_device);
	unregister_pm_notifier(&locklab_pm_notifier);
}
module_exit(locklab_exit);

MODULE_DESCRIPTION("Verify and measure locks and concurrent structures");
MODULE_LICENSE("GPL");
MODULE_VERSION(LOCKLAB_RELEASE);
