/* SPDX-License-Identifier: GPL-2.0-only */
/* Short ways to send the device's io_uring commands. */
#ifndef LOCKLAB_TEST_URING_HELPERS_H
#define LOCKLAB_TEST_URING_HELPERS_H

#include <liburing.h>

#include "helpers.h"

#define NO_RING "io_uring is disabled, or lacks this kind of ring"

static inline struct io_uring_sqe *prepare(struct io_uring *ring, int fd, __u32 command, void *arg)
{
	struct io_uring_sqe *sqe = io_uring_get_sqe(ring);

	if (!sqe)
		abort();
	memset(sqe, 0, sizeof(*sqe));
	sqe->opcode = IORING_OP_URING_CMD;
	sqe->fd = fd;
	sqe->cmd_op = command;
	io_uring_sqe_set_data(sqe, arg);
	return sqe;
}

/* Tags them 0 and up, and gives all but the last @link, and all @flags. */
static inline void prepare_requests(struct io_uring *ring, int fd, struct locklab_request *requests,
				    int count, __u8 flags, __u8 link)
{
	for (int i = 0; i < count; i++) {
		requests[i] = (struct locklab_request){ .tag = i };
		prepare(ring, fd, LOCKLAB_IOC_SUBMIT, &requests[i])->flags =
			flags | (i + 1 < count ? link : 0);
	}
}

/* The errno of the next CQE, or ETIME after ten seconds without one. */
static inline int reap(struct io_uring *ring, struct locklab_request **request)
{
	struct __kernel_timespec patience = { .tv_sec = 10 };
	struct io_uring_cqe *cqe;
	int err;

	do {
		err = -io_uring_wait_cqe_timeout(ring, &cqe, &patience);
	} while (err == EINTR);
	*request = err ? NULL : io_uring_cqe_get_data(cqe);
	if (err)
		return err;
	err = -cqe->res;
	io_uring_cqe_seen(ring, cqe);
	return err;
}

static inline int reap_any(struct io_uring *ring)
{
	struct locklab_request *request;

	return reap(ring, &request);
}

static inline bool drained(int fd)
{
	struct locklab_queue_status status = queue_status(fd);

	return status.completed == status.submitted;
}

#endif /* LOCKLAB_TEST_URING_HELPERS_H */
