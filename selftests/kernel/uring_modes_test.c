// SPDX-License-Identifier: GPL-2.0-only
/* Requests through io_uring: in bulk, and in each kind of ring and SQE. */
#include "uring_helpers.h"

#define THREADS 4
#define WINDOW 64
#define BATCH 16

struct submitter {
	pthread_t thread;
	int fd;
	__u8 *seen; /* by sequence number, shared by all */
	__u64 total;
	__u64 faults;
};

/* Keeps a window of requests in flight, on a ring of its own. */
static void *submit_share(void *data)
{
	struct submitter *me = data;
	struct locklab_request slots[WINDOW], *request;
	__u64 share = me->total / THREADS, sent = 0, next = 0;
	struct io_uring ring;

	me->faults = !!io_uring_queue_init(WINDOW, &ring, 0);
	for (__u64 done = 0; done < share && !me->faults; done++) {
		if (!io_uring_cq_ready(&ring)) {
			for (; sent < share && sent - done < WINDOW; sent++) {
				slots[sent % WINDOW] = (struct locklab_request){ .tag = sent };
				prepare(&ring, me->fd, LOCKLAB_IOC_SUBMIT, &slots[sent % WINDOW]);
			}
			io_uring_submit(&ring);
		}
		if (reap(&ring, &request) || request->tag != done || request->sequence < next ||
		    request->sequence >= me->total || request->completion != request->sequence) {
			me->faults++;
			break;
		}
		next = request->sequence + 1;
		__atomic_fetch_add(&me->seen[request->sequence], 1, __ATOMIC_RELAXED);
	}
	me->faults += io_uring_cq_ready(&ring);
	io_uring_queue_exit(&ring);
	return NULL;
}

TEST_F_TIMEOUT(device, a_million_requests_on_four_rings_complete_once_and_in_order, 250)
{
	struct submitter submitters[THREADS];
	const __u64 total = 1000000;
	struct io_uring ring;
	__u8 *seen;

	if (io_uring_queue_init(1, &ring, 0))
		SKIP(return, NO_RING);
	ASSERT_EQ(0, start_queue(self->fd, THREADS * WINDOW, 0));
	seen = calloc(total, 1);
	for (int i = 0; i < THREADS; i++) {
		submitters[i] = (struct submitter){ .fd = self->fd, .seen = seen, .total = total };
		pthread_create(&submitters[i].thread, NULL, submit_share, &submitters[i]);
	}
	for (int i = 0; i < THREADS; i++) {
		pthread_join(submitters[i].thread, NULL);
		EXPECT_EQ(0, submitters[i].faults);
	}
	for (__u64 sequence = 0; sequence < total; sequence++)
		ASSERT_EQ(1, seen[sequence]);
	EXPECT_EQ(total, queue_status(self->fd).completed);
	free(seen);
}

/* Forced-async SQEs reach the queue in any order, but leave it in the order that they did. */
static void check_mode(struct __test_metadata *_metadata, int fd, __u32 setup, __u8 flags,
		       __u8 link)
{
	struct locklab_request requests[BATCH], *request;
	struct io_uring ring;
	__u32 tags = 0;

	if (io_uring_queue_init(BATCH, &ring, setup))
		SKIP(return, NO_RING);
	ASSERT_EQ(0, start_queue(fd, BATCH, 100 * US));
	prepare_requests(&ring, fd, requests, BATCH, flags, link);
	ASSERT_EQ(BATCH, io_uring_submit(&ring));

	/* The SQEs are ours again as soon as the kernel has taken them. */
	ASSERT_TRUE(eventually(!io_uring_sq_ready(&ring)));
	memset(ring.sq.sqes, 0xff, BATCH * sizeof(*ring.sq.sqes));

	for (int i = 0; i < BATCH; i++) {
		ASSERT_EQ(0, reap(&ring, &request));
		EXPECT_EQ(i, request->sequence);
		EXPECT_EQ(request - requests, request->tag);
		EXPECT_EQ(BOTH_IRQS, request->contexts);
		if (link || !(flags & IOSQE_ASYNC))
			EXPECT_EQ(i, request->tag);
		if (link && i)
			EXPECT_GE(request->entered_ns, request[-1].completed_ns);
		tags |= 1U << request->tag;
	}
	EXPECT_EQ((1U << BATCH) - 1, tags);
	EXPECT_EQ(BATCH, queue_status(fd).submitted);
	io_uring_queue_exit(&ring);
}

TEST_F(device, sqes_may_be_overwritten_after_submit)
{
	check_mode(_metadata, self->fd, 0, 0, 0);
}

TEST_F(device, sqpoll_works)
{
	check_mode(_metadata, self->fd, IORING_SETUP_SQPOLL, 0, 0);
}

TEST_F(device, defer_taskrun_works)
{
	check_mode(_metadata, self->fd, IORING_SETUP_SINGLE_ISSUER | IORING_SETUP_DEFER_TASKRUN, 0,
		   0);
}

TEST_F(device, linked_sqes_run_one_after_another)
{
	check_mode(_metadata, self->fd, 0, 0, IOSQE_IO_LINK);
}

TEST_F(device, forced_async_sqes_work)
{
	check_mode(_metadata, self->fd, 0, IOSQE_ASYNC, 0);
}

TEST_F(device, linked_and_forced_async_sqes_work)
{
	check_mode(_metadata, self->fd, 0, IOSQE_ASYNC, IOSQE_IO_LINK);
}

TEST_F(device, iopoll_is_refused)
{
	struct locklab_request request;
	struct io_uring_cqe *cqe;
	struct io_uring ring;

	if (io_uring_queue_init(1, &ring, IORING_SETUP_IOPOLL))
		SKIP(return, NO_RING);
	ASSERT_EQ(0, start_queue(self->fd, 1, 0));
	prepare_requests(&ring, self->fd, &request, 1, 0, 0);
	ASSERT_EQ(1, io_uring_submit(&ring));
	ASSERT_EQ(0, io_uring_wait_cqe(&ring, &cqe));
	EXPECT_EQ(-EOPNOTSUPP, cqe->res);
}

TEST_F(device, one_thread_can_share_a_queue_between_two_rings_and_ioctls)
{
	struct locklab_request requests[2][BATCH], last = {}, *request;
	struct io_uring rings[2];

	ASSERT_EQ(0, start_queue(self->fd, 64, 100 * US));
	for (int r = 0; r < 2; r++) {
		if (io_uring_queue_init(BATCH, &rings[r], 0))
			SKIP(return, NO_RING);
		prepare_requests(&rings[r], self->fd, requests[r], BATCH, 0, 0);
		ASSERT_EQ(BATCH, io_uring_submit(&rings[r]));
	}
	ASSERT_EQ(0, call(self->fd, LOCKLAB_IOC_SUBMIT, &last));
	EXPECT_EQ(2 * BATCH, last.completion);
	for (int i = 0; i < 2 * BATCH; i++) {
		ASSERT_EQ(0, reap(&rings[i / BATCH], &request));
		EXPECT_EQ(&requests[i / BATCH][i % BATCH], request);
		EXPECT_EQ(i, request->completion);
	}
}

static int count_own_threads(void)
{
	DIR *tasks = opendir("/proc/self/task");
	int count = -2; /* . and .. */

	while (readdir(tasks))
		count++;
	closedir(tasks);
	return count;
}

TEST_F(device, a_full_queue_pushes_back_with_no_worker_and_drops_nothing)
{
	struct locklab_request requests[3], *request;
	struct io_uring ring;

	if (io_uring_queue_init(4, &ring, 0))
		SKIP(return, NO_RING);
	ASSERT_EQ(0, start_queue(self->fd, 2, 500 * MS));
	prepare_requests(&ring, self->fd, requests, 3, 0, 0);
	ASSERT_EQ(3, io_uring_submit(&ring));
	EXPECT_EQ(EAGAIN, reap(&ring, &request));
	EXPECT_EQ(&requests[2], request);
	EXPECT_EQ(1, count_own_threads());

	EXPECT_EQ(0, reap_any(&ring));
	EXPECT_EQ(0, reap_any(&ring));
	EXPECT_EQ(2, queue_status(self->fd).submitted);
}

static int command(struct io_uring *ring, int fd, __u32 number, void *arg)
{
	prepare(ring, fd, number, arg);
	io_uring_submit(ring);
	return reap_any(ring);
}

TEST_F(device, operations_work_as_commands)
{
	struct locklab_run_config config = run_config("stack_tagged", 1, FOREVER);
	struct locklab_operation push = { .op = LOCKLAB_OP_PUSH, .value = 7 };
	struct locklab_operation pop = { .op = LOCKLAB_OP_POP };
	struct io_uring ring;

	if (io_uring_queue_init(1, &ring, 0))
		SKIP(return, NO_RING);
	config.flags = LOCKLAB_RUN_EXTERNAL;
	ASSERT_EQ(0, start_run(self->fd, config));
	EXPECT_EQ(0, command(&ring, self->fd, LOCKLAB_IOC_OPERATE, &push));
	EXPECT_EQ(0, command(&ring, self->fd, LOCKLAB_IOC_OPERATE, &pop));
	EXPECT_EQ(7, pop.value);
	EXPECT_EQ(ENODATA, command(&ring, self->fd, LOCKLAB_IOC_OPERATE, &pop));
	EXPECT_EQ(0, stop(self->fd));
}

TEST_F(device, bad_commands_get_the_ioctls_errors)
{
	static const struct locklab_request read_only = { .tag = 1 };
	struct locklab_request flagged = { .flags = 1 }, reserved = { .reserved[0] = 1 }, good = {};
	struct io_uring ring;

	if (io_uring_queue_init(1, &ring, 0))
		SKIP(return, NO_RING);
	EXPECT_EQ(ENXIO, command(&ring, self->fd, LOCKLAB_IOC_SUBMIT, &good));
	ASSERT_EQ(0, start_queue(self->fd, 1, 0));
	EXPECT_EQ(ENOTTY, command(&ring, self->fd, LOCKLAB_IOC_STOP, NULL));
	EXPECT_EQ(EFAULT, command(&ring, self->fd, LOCKLAB_IOC_SUBMIT, NULL));
	EXPECT_EQ(EINVAL, command(&ring, self->fd, LOCKLAB_IOC_SUBMIT, &flagged));
	EXPECT_EQ(EINVAL, command(&ring, self->fd, LOCKLAB_IOC_SUBMIT, &reserved));
	EXPECT_EQ(0, queue_status(self->fd).submitted);

	EXPECT_EQ(EFAULT, command(&ring, self->fd, LOCKLAB_IOC_SUBMIT, (void *)&read_only));
	ASSERT_EQ(0, stop(self->fd));
	EXPECT_EQ(ESHUTDOWN, command(&ring, self->fd, LOCKLAB_IOC_SUBMIT, &good));
}

TEST_HARNESS_MAIN
