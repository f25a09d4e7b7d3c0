/* SPDX-License-Identifier: GPL-2.0-only */
/* Whole uses of the device, for tests that disturb them. Each gives 0 or its first errno. */
#ifndef LOCKLAB_TEST_SESSIONS_H
#define LOCKLAB_TEST_SESSIONS_H

#include "uring_helpers.h"

static inline int run_session(int fd, const char *subject)
{
	struct locklab_run_config config = run_config(subject, 2, MS);
	struct locklab_thread_result threads[2];
	struct locklab_run_result result = { .per_thread = (uintptr_t)threads, .threads = 2 };
	__u32 cpus[] = { sched_getcpu(), sched_getcpu() };

	config.cpus = (uintptr_t)cpus;
	config.irq = IN(SOFTIRQ);
	return start_run(fd, config)				  ?:
		       call(fd, LOCKLAB_IOC_RUN_COLLECT, &result) ?:
		       result.verdict.violations		  ? EPROTO :
								    0;
}

static inline int lock_session(int fd, struct io_uring *ring)
{
	return run_session(fd, "peterson");
}

static inline int structure_session(int fd, struct io_uring *ring)
{
	return run_session(fd, "queue_lockfree");
}

static inline int percpu_session(int fd, struct io_uring *ring)
{
	return run_session(fd, "linux_percpu_counter");
}

static inline int by_ring(struct io_uring *ring, int fd, __u32 command, void *arg)
{
	int submitted;

	prepare(ring, fd, command, arg);
	do {
		submitted = io_uring_submit(ring);
	} while (submitted == -EAGAIN || submitted == -ENOMEM);
	return submitted < 0 ? -submitted : reap_any(ring);
}

static inline int external_session(int fd, struct io_uring *ring)
{
	struct locklab_run_config config = run_config("stack_hazard", 1, FOREVER);
	struct locklab_operation push = { .op = LOCKLAB_OP_PUSH }, pop = { .op = LOCKLAB_OP_POP };

	config.flags = LOCKLAB_RUN_EXTERNAL;
	return start_run(fd, config)				    ?:
		       call(fd, LOCKLAB_IOC_OPERATE, &push)	    ?:
		       by_ring(ring, fd, LOCKLAB_IOC_OPERATE, &pop) ?:
								      stop(fd);
}

static inline int queue_session(int fd, struct io_uring *ring)
{
	struct locklab_request first = {}, second = {};
	struct locklab_queue_status status;

	return start_queue(fd, 2, 100 * US)			      ?:
		       call(fd, LOCKLAB_IOC_SUBMIT, &first)	      ?:
		       by_ring(ring, fd, LOCKLAB_IOC_SUBMIT, &second) ?:
		       call(fd, LOCKLAB_IOC_QUEUE_STATUS, &status)    ?:
									stop(fd);
}

static inline int reading_session(int fd, struct io_uring *ring)
{
	struct locklab_probe probe = { .context = LOCKLAB_HARDIRQ,
				       .steps[0].action = LOCKLAB_PROBE_LOCK };
	struct locklab_parameter parameter = {};
	struct locklab_subject subject = {};
	struct locklab_version version;
	int err = call(fd, LOCKLAB_IOC_PARAMETER, &parameter);

	return (err != ENOENT ? err : 0)		       ?:
		       call(fd, LOCKLAB_IOC_VERSION, &version) ?:
		       call(fd, LOCKLAB_IOC_SUBJECT, &subject) ?:
								 call(fd, LOCKLAB_IOC_PROBE, &probe);
}

static int (*const sessions[])(int fd, struct io_uring *ring) = {
	lock_session,	  structure_session, percpu_session,
	external_session, queue_session,     reading_session,
};

/* On a file of its own. */
static inline int play_session(unsigned int number, struct io_uring *ring)
{
	int fd = open_device();
	int err = sessions[number % ARRAY_SIZE(sessions)](fd, ring);

	close(fd);
	return err;
}

#endif /* LOCKLAB_TEST_SESSIONS_H */
