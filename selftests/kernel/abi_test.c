// SPDX-License-Identifier: GPL-2.0-only
/* The catalog, and what every ioctl does with a bad argument. */
#include <linux/capability.h>
#include <sys/stat.h>
#include <sys/syscall.h>

#include "helpers.h"

#define WITH_SIZE(command, size) _IOC(_IOC_DIR(command), _IOC_TYPE(command), _IOC_NR(command), size)

static const unsigned long with_argument[] = {
	LOCKLAB_IOC_VERSION,	 LOCKLAB_IOC_SUBJECT,	  LOCKLAB_IOC_PARAMETER,
	LOCKLAB_IOC_RUN_START,	 LOCKLAB_IOC_RUN_COLLECT, LOCKLAB_IOC_OPERATE,
	LOCKLAB_IOC_QUEUE_START, LOCKLAB_IOC_SUBMIT,	  LOCKLAB_IOC_PROBE,
};

TEST_F(device, node_is_for_root_alone)
{
	struct stat node;

	ASSERT_EQ(0, fstat(self->fd, &node));
	EXPECT_EQ(S_IFCHR | 0600, node.st_mode);
}

TEST_F(device, version_counts_the_catalog)
{
	struct locklab_version version;
	struct locklab_subject subject = {};

	ASSERT_EQ(0, call(self->fd, LOCKLAB_IOC_VERSION, &version));
	EXPECT_EQ(LOCKLAB_ABI_VERSION, version.abi);
	EXPECT_STREQ(LOCKLAB_RELEASE, version.release);
	ASSERT_GT(version.subjects, 0);

	for (; subject.index < version.subjects; subject.index++) {
		struct locklab_parameter parameter = { .subject = subject.index };

		ASSERT_EQ(0, call(self->fd, LOCKLAB_IOC_SUBJECT, &subject));
		EXPECT_STRNE("", subject.name);
		for (; parameter.index < subject.parameters; parameter.index++)
			EXPECT_EQ(0, call(self->fd, LOCKLAB_IOC_PARAMETER, &parameter));
		EXPECT_EQ(ENOENT, call(self->fd, LOCKLAB_IOC_PARAMETER, &parameter));
	}
	EXPECT_EQ(ENOENT, call(self->fd, LOCKLAB_IOC_SUBJECT, &subject));
}

TEST_F(device, unknown_commands_are_refused)
{
	char arg[64] = {};

	EXPECT_EQ(ENOTTY, call(self->fd, _IO(LOCKLAB_IOC_TYPE, 0xff), arg));
	EXPECT_EQ(ENOTTY, call(self->fd, _IOR(LOCKLAB_IOC_TYPE + 1, 0, arg), arg));
	EXPECT_EQ(ENOTTY, call(self->fd, _IOW(LOCKLAB_IOC_TYPE, 0, arg), arg));
}

TEST_F(device, bad_pointers_are_refused)
{
	struct locklab_run_config config = run_config("ticket", 1, MS);
	struct locklab_run_result result = { .per_thread = 8, .threads = 1 };

	for (int i = 0; i < ARRAY_SIZE(with_argument); i++) {
		EXPECT_EQ(EFAULT, call(self->fd, with_argument[i], NULL));
		EXPECT_EQ(EFAULT, call(self->fd, with_argument[i], (void *)-4096L));
	}
	config.cpus = 8;
	EXPECT_EQ(EFAULT, start_run(self->fd, config));

	ASSERT_EQ(0, start_run(self->fd, run_config("ticket", 1, MS)));
	EXPECT_EQ(EFAULT, call(self->fd, LOCKLAB_IOC_RUN_COLLECT, &result));
	EXPECT_EQ(0, collect(self->fd, &result));
}

TEST_F(device, reserved_and_unknown_fields_must_be_zero)
{
	for (int i = 0; i < ARRAY_SIZE(with_argument); i++) {
		unsigned long command = with_argument[i];
		size_t size = _IOC_SIZE(command);
		char arg[4096] = {};

		if (!(command & IOC_IN))
			continue;
		arg[size] = 1;
		EXPECT_EQ(E2BIG, call(self->fd, WITH_SIZE(command, size + 8), arg));
		arg[size - 1] = 1;
		EXPECT_EQ(EINVAL, call(self->fd, command, arg));
	}
}

TEST_F(device, shorter_and_longer_structs_are_accepted)
{
	size_t old = offsetof(struct locklab_subject, kind);
	union {
		struct locklab_subject subject;
		unsigned char bytes[1024];
	} arg = {};

	EXPECT_EQ(0, call(self->fd, WITH_SIZE(LOCKLAB_IOC_SUBJECT, sizeof(arg)), &arg));
	EXPECT_STREQ("lock", arg.subject.kind);

	memset(&arg, 0, old);
	memset(arg.bytes + old, 0xaa, sizeof(arg) - old);
	EXPECT_EQ(0, call(self->fd, WITH_SIZE(LOCKLAB_IOC_SUBJECT, old), &arg));
	EXPECT_STRNE("", arg.subject.name);
	EXPECT_EQ(0xaa, arg.bytes[old]);

	/* A command with no argument writes none, whatever size it claims. */
	EXPECT_EQ(ENXIO, call(self->fd, WITH_SIZE(LOCKLAB_IOC_STOP, 8), arg.bytes + old));
	EXPECT_EQ(0xaa, arg.bytes[old]);
}

/* A valid run, but for one assignment, is refused with a message that has @word. */
#define EXPECT_RUN_REFUSED(err, word, change) \
	do { \
		struct locklab_run_config c = run_config("stack_locked", 1, MS); \
\
		(void)(change); \
		EXPECT_EQ(err, call(self->fd, LOCKLAB_IOC_RUN_START, &c)); \
		EXPECT_NE(NULL, strstr(c.error, word)) TH_LOG("it said: %s", c.error); \
	} while (0)

TEST_F(device, each_field_of_a_run_is_checked_and_named)
{
	__u32 no_such_cpu = ~0U;

	EXPECT_RUN_REFUSED(ENOENT, "nonesuch", snprintf(c.subject, sizeof(c.subject), "nonesuch"));
	EXPECT_RUN_REFUSED(ENOENT, "ck_fas", snprintf(c.subject, sizeof(c.subject), "ck_fas"));
	EXPECT_RUN_REFUSED(EINVAL, "subject", memset(c.subject, 'x', sizeof(c.subject)));
	EXPECT_RUN_REFUSED(EINVAL, "settings", memset(c.settings, 'x', sizeof(c.settings)));
	EXPECT_RUN_REFUSED(EINVAL, "colour", snprintf(c.settings, sizeof(c.settings), "colour=1"));
	EXPECT_RUN_REFUSED(EINVAL, "size=0", snprintf(c.settings, sizeof(c.settings), "size=0"));
	EXPECT_RUN_REFUSED(EINVAL, "flags", c.flags = 1U << 31);
	EXPECT_RUN_REFUSED(EINVAL, "threads", c.threads = 0);
	EXPECT_RUN_REFUSED(EINVAL, "threads", c.threads = LOCKLAB_MAX_THREADS + 1);
	EXPECT_RUN_REFUSED(EINVAL, "irq", c.irq = IN(TASK));
	EXPECT_RUN_REFUSED(EINVAL, "reserved", c.pad = 1);
	EXPECT_RUN_REFUSED(EINVAL, "perturbed",
			   (c.flags = LOCKLAB_RUN_EXTERNAL, c.perturb_seed = 1));
	EXPECT_RUN_REFUSED(EINVAL, "CPU 4294967295", c.cpus = (uintptr_t)&no_such_cpu);
	EXPECT_RUN_REFUSED(EINVAL, "duration", c.duration_ns = 0);
	EXPECT_RUN_REFUSED(EINVAL, "duration", c.duration_ns = ~0ULL);
	EXPECT_RUN_REFUSED(EINVAL, "hold", c.hold_ns = LOCKLAB_MAX_HOLD_NS + 1);
	EXPECT_RUN_REFUSED(EINVAL, "think", c.think_ns = LOCKLAB_MAX_THINK_NS + 1);
	EXPECT_RUN_REFUSED(EINVAL, "watchdog", c.watchdog_ns = LOCKLAB_MAX_WATCHDOG_NS + 1);
	EXPECT_RUN_REFUSED(EINVAL, "irq period", c.irq_period_ns = 1);
	EXPECT_RUN_REFUSED(EINVAL, "watchdog", c.watchdog_ns = c.hold_ns = MS);

	/* None of that used the file up. */
	EXPECT_EQ(0, start_run(self->fd, run_config("stack_locked", 1, MS)));
}

TEST_F(device, each_field_of_a_queue_is_checked_and_named)
{
	struct {
		const char *word;
		struct locklab_queue_config config;
	} cases[] = {
		{ "depth", { .depth = 0 } },
		{ "depth", { .depth = LOCKLAB_MAX_DEPTH + 1 } },
		{ "service", { .depth = 1, .service_ns = LOCKLAB_MAX_SERVICE_NS + 1 } },
		{ "flags", { .depth = 1, .flags = 1 } },
		{ "lock=none", { .depth = 1, .lock = "none" } },
	};

	for (int i = 0; i < ARRAY_SIZE(cases); i++) {
		EXPECT_EQ(EINVAL, call(self->fd, LOCKLAB_IOC_QUEUE_START, &cases[i].config));
		EXPECT_NE(NULL, strstr(cases[i].config.error, cases[i].word));
	}
}

TEST_F(device, commands_need_the_right_experiment)
{
	struct locklab_operation operation = {};
	struct locklab_request request = {};
	struct locklab_run_result result;

	EXPECT_EQ(ENXIO, stop(self->fd));
	EXPECT_EQ(ENXIO, call(self->fd, LOCKLAB_IOC_SUBMIT, &request));
	ASSERT_EQ(0, start_queue(self->fd, 1, 0));
	EXPECT_EQ(ENXIO, collect(self->fd, &result));
	EXPECT_EQ(ENXIO, call(self->fd, LOCKLAB_IOC_OPERATE, &operation));
	EXPECT_EQ(EEXIST, start_run(self->fd, run_config("ticket", 1, MS)));
}

TEST_F(device, nothing_starts_without_cap_sys_admin)
{
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct caps[_LINUX_CAPABILITY_U32S_3];
	struct locklab_probe probe = {};

	ASSERT_EQ(0, syscall(SYS_capget, &header, caps));
	caps[0].effective &= ~CAP_TO_MASK(CAP_SYS_ADMIN);
	ASSERT_EQ(0, syscall(SYS_capset, &header, caps));

	EXPECT_EQ(-1, open_device());
	EXPECT_EQ(EPERM, start_run(self->fd, run_config("ticket", 1, MS)));
	EXPECT_EQ(EPERM, start_queue(self->fd, 1, 0));
	EXPECT_EQ(EPERM, call(self->fd, LOCKLAB_IOC_PROBE, &probe));
}

TEST_F(device, a_world_writable_node_lets_nobody_else_in)
{
	char path[] = "/dev/locklab-test";
	struct stat node;
	pid_t child;
	int status;

	ASSERT_EQ(0, fstat(self->fd, &node));
	umask(0);
	ASSERT_EQ(0, mknod(path, S_IFCHR | 0666, node.st_rdev));
	child = fork();
	if (!child)
		_exit(setuid(65534) || open(path, O_RDWR) >= 0 ? 0 : errno);
	waitpid(child, &status, 0);
	unlink(path);
	EXPECT_EQ(EPERM, WEXITSTATUS(status));
}

TEST_HARNESS_MAIN
