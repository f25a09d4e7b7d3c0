// SPDX-License-Identifier: GPL-2.0-only
/* Uses each ioctl of a release once, and prints what came of it. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <locklab.h>

#define MUST(fd, name, arg) (ioctl(fd, LOCKLAB_IOC_##name, arg) ? err(1, #name) : (void)0)

static int open_device(void)
{
	int fd = open(LOCKLAB_DEVICE, O_RDWR);

	if (fd < 0)
		err(1, LOCKLAB_DEVICE);
	return fd;
}

static void use_catalog(int fd)
{
	struct locklab_parameter parameter = {};
	struct locklab_version version = {};
	struct locklab_subject subject = {};

	MUST(fd, VERSION, &version);
	for (; !subject.parameters; subject.index++) {
		MUST(fd, SUBJECT, &subject);
		parameter.subject = subject.index;
	}
	MUST(fd, PARAMETER, &parameter);
	printf("abi %u\n", version.abi);
}

static void use_metrics(int fd)
{
#ifdef LOCKLAB_IOC_RUN_METRIC
	struct locklab_run_metric wanted = {};

	while (!ioctl(fd, LOCKLAB_IOC_RUN_METRIC, &wanted))
		wanted.index++;
	if (errno != ENOENT)
		err(1, "RUN_METRIC");
#endif
}

static void use_run(int fd)
{
	struct locklab_run_config config = { .subject = "stack_locked",
					     .flags = LOCKLAB_RUN_EXTERNAL,
					     .threads = 1,
					     .duration_ns = LOCKLAB_MAX_DURATION_NS,
					     .watchdog_ns = LOCKLAB_MAX_WATCHDOG_NS,
					     .settings = "lock=mcs" };
	struct locklab_operation push = { .op = LOCKLAB_OP_PUSH, .value = 42 };
	struct locklab_operation pop = { .op = LOCKLAB_OP_POP };
	struct locklab_thread_result thread = {};
	struct locklab_run_result result = { .per_thread = (unsigned long)&thread, .threads = 1 };

	MUST(fd, RUN_START, &config);
	MUST(fd, OPERATE, &push);
	MUST(fd, OPERATE, &pop);
	MUST(fd, STOP, NULL);
	MUST(fd, RUN_COLLECT, &result);
	MUST(fd, RUN_COLLECT, &result); /* with all that the first has filled in */
	use_metrics(fd);
	printf("popped %llu in %llu operations, with %llu violations\n", pop.value,
	       thread.operations, result.verdict.violations);
}

static void use_queue(int fd)
{
	struct locklab_queue_config config = { .lock = "ticket", .depth = 1 };
	struct locklab_request request = { .tag = 7 };
	struct locklab_queue_status status = {};

	MUST(fd, QUEUE_START, &config);
	MUST(fd, SUBMIT, &request);
	MUST(fd, STOP, NULL);
	MUST(fd, QUEUE_STATUS, &status);
	printf("tag %llu of %llu\n", request.tag, status.completed);
}

static void use_probe(int fd)
{
	struct locklab_probe probe = { .steps = { { .action = LOCKLAB_PROBE_LOCK } } };

	MUST(fd, PROBE, &probe);
	printf("held %u\n", probe.steps[0].held);
}

int main(void)
{
	use_catalog(open_device());
	use_run(open_device());
	use_queue(open_device());
	use_probe(open_device());
	return 0;
}
