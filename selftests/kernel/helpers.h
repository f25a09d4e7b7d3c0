/* SPDX-License-Identifier: GPL-2.0-only */
/* What the kernel tests share: a fixture that opens the device, and short ways to use it. */
#ifndef LOCKLAB_TEST_HELPERS_H
#define LOCKLAB_TEST_HELPERS_H

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>

#include "kselftest_harness.h"
#include "locklab.h"

#define US 1000ULL
#define MS (1000 * US)
#define SECOND (1000 * MS)
#define FOREVER LOCKLAB_MAX_DURATION_NS

#define IN(context) (1U << LOCKLAB_##context)
#define BOTH_IRQS (IN(SOFTIRQ) | IN(HARDIRQ))

static inline __u64 time_on(clockid_t clock)
{
	struct timespec time = {};

	clock_gettime(clock, &time);
	return time.tv_sec * SECOND + time.tv_nsec;
}

static inline __u64 now(void)
{
	return time_on(CLOCK_MONOTONIC);
}

/* Whether @condition came to hold within ten seconds. */
#define eventually(condition) \
	({ \
		__u64 deadline = now() + 10 * SECOND; \
		bool holds; \
\
		while (!(holds = (condition)) && now() < deadline) \
			usleep(1000); \
		holds; \
	})

static inline int open_device(void)
{
	return open(LOCKLAB_DEVICE, O_RDWR);
}

/* 0, or the errno. */
static inline int call(int fd, unsigned long command, void *arg)
{
	return ioctl(fd, command, arg) ? errno : 0;
}

static inline int stop(int fd)
{
	return call(fd, LOCKLAB_IOC_STOP, NULL);
}

static inline unsigned int cpu_count(void)
{
	cpu_set_t set;

	sched_getaffinity(0, sizeof(set), &set);
	return CPU_COUNT(&set);
}

#define NEED_TWO_CPUS "a race needs two CPUs"

/* The first line of a small file, in a buffer that the next call reuses. */
static inline const char *read_line(const char *path)
{
	static __thread char line[512];
	FILE *file = fopen(path, "r");

	if (!file || !fgets(line, sizeof(line), file))
		line[0] = '\0';
	if (file)
		fclose(file);
	line[strcspn(line, "\n")] = '\0';
	return line;
}

static inline bool write_setting(const char *path, const char *value)
{
	int fd = open(path, O_WRONLY | O_TRUNC);
	bool written = write(fd, value, strlen(value)) > 0;

	close(fd);
	return written;
}

/* Every open file pins the module, and every command in flight pins its file. */
static inline int module_users(void)
{
	return (int)strtol(read_line("/sys/module/locklab/refcnt"), NULL, 10);
}

static inline int unload(void)
{
	return syscall(SYS_delete_module, "locklab", O_NONBLOCK) ? errno : 0;
}

#define NEED_MODULE_FILE "set LOCKLAB_MODULE to the module's file, to have it loaded again"

/* Whether to take minutes over what otherwise takes a second. */
static inline bool thorough(void)
{
	return getenv("LOCKLAB_THOROUGH");
}

static inline bool preempt_rt(void)
{
	return !strcmp(read_line("/sys/kernel/realtime"), "1");
}

static inline int count_workers(void)
{
	DIR *proc = opendir("/proc");
	struct dirent *entry;
	char path[300];
	int count = 0;

	while ((entry = readdir(proc))) {
		snprintf(path, sizeof(path), "/proc/%s/comm", entry->d_name);
		count += !strncmp(read_line(path), "locklab/", strlen("locklab/"));
	}
	closedir(proc);
	return count;
}

static inline struct locklab_run_config run_config(const char *subject, unsigned int threads,
						   __u64 duration_ns)
{
	struct locklab_run_config config = { .threads = threads, .duration_ns = duration_ns };

	snprintf(config.subject, sizeof(config.subject), "%s", subject);
	return config;
}

static inline int start_run(int fd, struct locklab_run_config config)
{
	return call(fd, LOCKLAB_IOC_RUN_START, &config);
}

static inline int collect(int fd, struct locklab_run_result *result)
{
	memset(result, 0, sizeof(*result));
	return call(fd, LOCKLAB_IOC_RUN_COLLECT, result);
}

/* A whole run, on a file of its own. */
static inline int run(struct locklab_run_config config, struct locklab_run_result *result)
{
	int fd = open_device();
	int err = start_run(fd, config);

	memset(result, 0, sizeof(*result));
	if (!err)
		err = collect(fd, result);
	close(fd);
	return err;
}

static inline int start_queue(int fd, unsigned int depth, __u64 service_ns)
{
	struct locklab_queue_config config = { .depth = depth, .service_ns = service_ns };

	return call(fd, LOCKLAB_IOC_QUEUE_START, &config);
}

static inline struct locklab_queue_status queue_status(int fd)
{
	struct locklab_queue_status status = {};

	call(fd, LOCKLAB_IOC_QUEUE_STATUS, &status);
	return status;
}

static inline __u64 found(const struct locklab_verdict *verdict, const char *kind)
{
	for (int i = 0; i < LOCKLAB_MAX_FINDINGS; i++) {
		if (!strcmp(verdict->findings[i].kind, kind))
			return verdict->findings[i].count;
	}
	return 0;
}

/* Prints, and counts, the warnings and bugs among the unread records of @kmsg. */
static inline int kernel_complaints(int kmsg)
{
	char record[8192];
	ssize_t length;
	int count = 0;

	while ((length = read(kmsg, record, sizeof(record) - 1)) > 0) {
		record[length] = '\0';
		if (strstr(record, "WARNING:") || strstr(record, "BUG:") ||
		    strstr(record, "stall") || strstr(record, "LOCKUP")) {
			printf("# %s", record);
			count++;
		}
	}
	return count;
}

/* clang-format off */
FIXTURE(device) {
	int fd;
	int kmsg;
};

/* clang-format on */

FIXTURE_SETUP(device)
{
	self->fd = open_device();
	if (self->fd < 0)
		SKIP(return, "cannot open %s: %s", LOCKLAB_DEVICE, strerror(errno));
	self->kmsg = open("/dev/kmsg", O_RDONLY | O_NONBLOCK);
	ASSERT_GE(self->kmsg, 0);
	lseek(self->kmsg, 0, SEEK_END);
}

FIXTURE_TEARDOWN(device)
{
	close(self->fd);
	EXPECT_EQ(0, kernel_complaints(self->kmsg));
}

#endif /* LOCKLAB_TEST_HELPERS_H */
