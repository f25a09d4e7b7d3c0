// SPDX-License-Identifier: GPL-2.0-only
/* Each command completes exactly once, whatever ends around it. */
#include "uring_helpers.h"

#define BATCH 16
#define ROUNDS 30

static const __u32 setups[] = { 0, IORING_SETUP_SQPOLL,
				IORING_SETUP_SINGLE_ISSUER | IORING_SETUP_DEFER_TASKRUN };

static struct locklab_request requests[BATCH];

static int submit_batch(struct io_uring *ring, int fd, int count, __u8 flags)
{
	prepare_requests(ring, fd, requests, count, flags, 0);
	return io_uring_submit(ring);
}

/* Moves the rival event across the life of a batch, round by round. */
static void stagger(int round)
{
	__u64 until = now() + 60 * US * round;

	while (now() < until)
		sched_yield();
}

static bool can_cancel(int fd)
{
	struct locklab_version version = {};

	call(fd, LOCKLAB_IOC_VERSION, &version);
	return version.features & LOCKLAB_FEATURE_URING_CANCEL;
}

/* Reaps one CQE for each request, of which the served ones must come first. */
static int count_served(struct __test_metadata *_metadata, struct io_uring *ring, int count)
{
	struct locklab_request *request;
	int served = 0;

	for (int i = 0; i < count; i++) {
		int err = reap(ring, &request);

		ASSERT_EQ(&requests[i], request);
		served += !err && served == i;
		EXPECT_EQ(served > i ? 0 : ECANCELED, err);
	}
	EXPECT_EQ(0, io_uring_cq_ready(ring));
	return served;
}

TEST_F(device, stop_completes_each_command_once)
{
	struct io_uring ring;

	if (io_uring_queue_init(BATCH, &ring, 0))
		SKIP(return, NO_RING);
	for (int round = 0; round < ROUNDS; round++) {
		int fd = open_device();

		ASSERT_EQ(0, start_queue(fd, BATCH, 100 * US));
		ASSERT_EQ(BATCH, submit_batch(&ring, fd, BATCH, 0));
		stagger(round);
		ASSERT_EQ(0, stop(fd));
		count_served(_metadata, &ring, BATCH);
		close(fd);
	}
}

TEST_F(device, close_leaves_commands_to_be_served)
{
	struct io_uring ring;
	int fd;

	if (io_uring_queue_init(BATCH, &ring, 0))
		SKIP(return, NO_RING);
	fd = open_device();
	ASSERT_EQ(0, start_queue(fd, BATCH, 10 * MS));
	ASSERT_EQ(BATCH, submit_batch(&ring, fd, BATCH, 0));
	close(fd);
	EXPECT_EQ(BATCH, count_served(_metadata, &ring, BATCH));
	EXPECT_TRUE(eventually(module_users() == 1));
}

/* io_uring offers a driver no way to take part in IORING_OP_ASYNC_CANCEL. */
TEST_F(device, async_cancel_finds_nothing_and_the_request_is_served)
{
	struct io_uring_sqe *sqe;
	struct io_uring ring;

	if (io_uring_queue_init(2, &ring, 0))
		SKIP(return, NO_RING);
	ASSERT_EQ(0, start_queue(self->fd, 1, 500 * MS));
	ASSERT_EQ(1, submit_batch(&ring, self->fd, 1, 0));
	sqe = io_uring_get_sqe(&ring);
	io_uring_prep_cancel(sqe, requests, 0);
	io_uring_sqe_set_data(sqe, NULL);
	ASSERT_EQ(1, io_uring_submit(&ring));
	EXPECT_EQ(ENOENT, reap_any(&ring));
	EXPECT_EQ(1, count_served(_metadata, &ring, 1));
}

struct short_life {
	struct io_uring ring;
	int fd;
	int count;
	int round;
};

static void *submit_and_exit(void *data)
{
	struct short_life *life = data;

	submit_batch(&life->ring, life->fd, life->count, 0);
	stagger(life->round);
	return NULL;
}

static void live(struct short_life *life)
{
	pthread_t thread;

	pthread_create(&thread, NULL, submit_and_exit, life);
	pthread_join(thread, NULL);
}

TEST_F(device, the_submitters_exit_completes_each_command_once)
{
	struct short_life life = { .fd = self->fd, .count = BATCH };

	if (io_uring_queue_init(BATCH, &life.ring, 0))
		SKIP(return, NO_RING);
	ASSERT_EQ(0, start_queue(self->fd, BATCH, 100 * US));
	for (; life.round < ROUNDS; life.round++) {
		struct locklab_request *request;
		__u32 seen = 0;

		live(&life);
		for (int i = 0; i < BATCH; i++) {
			int err = reap(&life.ring, &request);

			ASSERT_TRUE(!err || err == ECANCELED);
			seen ^= 1U << (request - requests);
		}
		EXPECT_EQ((1U << BATCH) - 1, seen);
		ASSERT_TRUE(eventually(drained(self->fd)));
		EXPECT_EQ(0, io_uring_cq_ready(&life.ring));
	}
	EXPECT_EQ(0, stop(self->fd));
}

TEST_F(device, ring_exit_cancels_before_the_request_is_served)
{
	struct io_uring ring;
	int fd;

	if (!can_cancel(self->fd))
		SKIP(return, "this kernel cannot cancel a uring_cmd");
	if (io_uring_queue_init(2, &ring, 0))
		SKIP(return, NO_RING);
	ASSERT_EQ(0, start_queue(self->fd, 2, SECOND));
	ASSERT_EQ(2, submit_batch(&ring, self->fd, 2, 0));

	/* Only the commands now pin the file, and the queue goes with it. */
	fd = self->fd;
	self->fd = open_device();
	close(fd);
	io_uring_queue_exit(&ring);
	ASSERT_TRUE(eventually(module_users() == 1));
	EXPECT_EQ(0, requests[1].completed_ns);
}

TEST_F(device, ring_exit_races_with_completion)
{
	struct io_uring ring;
	int fd;

	if (io_uring_queue_init(1, &ring, 0))
		SKIP(return, NO_RING);
	fd = open_device();
	ASSERT_EQ(0, start_queue(fd, LOCKLAB_MAX_DEPTH, 100 * US));
	for (int round = 0; round < ROUNDS; round++) {
		ASSERT_EQ(0, io_uring_queue_init(BATCH, &ring, setups[round % ARRAY_SIZE(setups)]));
		submit_batch(&ring, fd, BATCH, round % 2 ? IOSQE_ASYNC : 0);
		stagger(round);
		io_uring_queue_exit(&ring);
	}
	EXPECT_TRUE(eventually(drained(fd)));
	close(fd);
	EXPECT_TRUE(eventually(module_users() == 1));
}

/* A child that has submitted to the queue on @fd, and waits. */
static pid_t spawn_submitter(int fd, int count, __u32 setup)
{
	__u64 before = queue_status(fd).submitted;
	struct io_uring ring;
	pid_t child = fork();

	if (!child) {
		io_uring_queue_init(BATCH, &ring, setup);
		submit_batch(&ring, fd, count, 0);
		for (;;)
			reap_any(&ring);
	}
	eventually(queue_status(fd).submitted > before);
	return child;
}

TEST_F(device, sigkill_races_with_completion)
{
	struct io_uring ring;
	int fd;

	if (io_uring_queue_init(1, &ring, 0))
		SKIP(return, NO_RING);
	fd = open_device();
	ASSERT_EQ(0, start_queue(fd, LOCKLAB_MAX_DEPTH, 200 * US));
	for (int round = 0; round < ROUNDS; round++) {
		pid_t child = spawn_submitter(fd, BATCH, setups[round % ARRAY_SIZE(setups)]);

		stagger(round);
		kill(child, SIGKILL);
		ASSERT_EQ(child, waitpid(child, NULL, 0));
	}
	EXPECT_TRUE(eventually(drained(fd)));
	close(fd);
	EXPECT_TRUE(eventually(module_users() == 1));
}

/* Left alone, the one system call would take 45 seconds. */
TEST_F(device, sigkill_ends_a_long_batch_of_operations)
{
	struct locklab_run_config config = run_config("xchg", 1, FOREVER);
	struct locklab_operation step = { .op = LOCKLAB_OP_STEP };
	struct io_uring ring;
	clockid_t clock;
	pid_t child;

	if (io_uring_queue_init(4096, &ring, 0))
		SKIP(return, NO_RING);
	config.flags = LOCKLAB_RUN_EXTERNAL;
	config.hold_ns = LOCKLAB_MAX_HOLD_NS;
	config.think_ns = LOCKLAB_MAX_THINK_NS;
	ASSERT_EQ(0, start_run(self->fd, config));
	while (io_uring_sq_space_left(&ring))
		prepare(&ring, self->fd, LOCKLAB_IOC_OPERATE, &step);

	child = fork();
	if (!child)
		_exit(io_uring_submit(&ring));
	/* Nothing but the batch takes the child so long. */
	ASSERT_EQ(0, clock_getcpuclockid(child, &clock));
	EXPECT_TRUE(eventually(time_on(clock) > 100 * MS));
	kill(child, SIGKILL);
	EXPECT_TRUE(eventually(waitpid(child, NULL, WNOHANG) == child));
	io_uring_queue_exit(&ring);
}

TEST_F(device, rmmod_is_refused_in_flight_and_succeeds_soon_after_sigkill)
{
	const char *path = getenv("LOCKLAB_MODULE");
	struct io_uring ring;
	pid_t child;

	if (!path)
		SKIP(return, NEED_MODULE_FILE);
	if (io_uring_queue_init(1, &ring, 0))
		SKIP(return, NO_RING);
	ASSERT_EQ(0, start_queue(self->fd, LOCKLAB_MAX_DEPTH, SECOND));
	child = spawn_submitter(self->fd, BATCH, 0);
	close(self->fd);
	self->fd = -1;
	EXPECT_EQ(EWOULDBLOCK, unload());

	/*
	 * To serve the batch would take longer than eventually() waits. The unloading itself has no
	 * limit: its grace periods take seconds in a guest whose CPUs share a core.
	 */
	kill(child, SIGKILL);
	EXPECT_TRUE(eventually(module_users() == 0));
	ASSERT_EQ(child, waitpid(child, NULL, 0));
	ASSERT_EQ(0, unload());
	EXPECT_EQ(0, syscall(SYS_finit_module, open(path, O_RDONLY), "", 0));
}

TEST_HARNESS_MAIN
