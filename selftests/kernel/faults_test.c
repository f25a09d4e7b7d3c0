// SPDX-License-Identifier: GPL-2.0-only
/* The module survives failed allocations and copies, kills, hotplug, sharing and reloading. */
#include "sessions.h"

#define DEBUGFS "/sys/kernel/debug/"

/* Nothing is left of what went before: no thread, no reference, and no claim on the machine. */
static bool idle(struct io_uring *ring)
{
	return eventually(module_users() == 1 && count_workers() == 0) && !play_session(0, ring);
}

/* Returns whether the @nth call that can fail was reached. The errno goes in @err. */
static bool play_failing(unsigned int session, struct io_uring *ring, int nth, int *err)
{
	int control = open("/proc/thread-self/fail-nth", O_RDWR);
	int fd = open_device();
	char count[16];

	if (write(control, count, snprintf(count, sizeof(count), "%d", nth)) < 0)
		abort();
	*err = sessions[session](fd, ring);
	while (pread(control, count, sizeof(count), 0) < 0)
		;
	while (write(control, "0", 1) < 0)
		;
	close(control);
	close(fd);
	return count[0] == '0';
}

TEST_F_TIMEOUT(device, each_allocation_and_each_user_copy_may_fail, 300)
{
	int no_memory = 0, bad_copies = 0;
	struct io_uring ring;

	if (!write_setting(DEBUGFS "failslab/ignore-gfp-wait", "N") ||
	    !write_setting(DEBUGFS "fail_usercopy/verbose", "0"))
		SKIP(return, "this kernel has no fault injection");
	write_setting(DEBUGFS "failslab/verbose", "0");
	write_setting(DEBUGFS "fail_page_alloc/verbose", "0");
	write_setting(DEBUGFS "fail_page_alloc/ignore-gfp-wait", "N");
	write_setting(DEBUGFS "fail_page_alloc/min-order", "0");
	ASSERT_EQ(0, io_uring_queue_init(4, &ring, 0));

	for (int session = 0; session < ARRAY_SIZE(sessions); session++) {
		int err = 0;

		/* The first time, the ring and the stack get memory of their own. */
		ASSERT_EQ(0, play_session(session, &ring));
		for (int nth = 1; play_failing(session, &ring, nth, &err); nth++) {
			ASSERT_TRUE(!err || err == ENOMEM || err == EFAULT)
			TH_LOG("session %d, call %d: %s", session, nth, strerror(err));
			no_memory += err == ENOMEM;
			bad_copies += err == EFAULT;

			/* A reap that failed leaves a request, which pins the file for a while. */
			io_uring_queue_exit(&ring);
			ASSERT_TRUE(eventually(module_users() == 1));
			ASSERT_EQ(0, io_uring_queue_init(4, &ring, 0));
			ASSERT_EQ(0, play_session(session, &ring));
		}
		EXPECT_EQ(0, err);
	}
	EXPECT_GT(no_memory, 20);
	EXPECT_GT(bad_copies, 20);
	EXPECT_TRUE(idle(&ring));
}

TEST_F_TIMEOUT(device, a_client_may_be_killed_at_any_point, 300)
{
	struct io_uring ring;

	if (io_uring_queue_init(4, &ring, 0))
		SKIP(return, NO_RING);
	for (int round = 0; round < (thorough() ? 200 : 24); round++) {
		pid_t child = fork();

		if (!child) {
			io_uring_queue_init(4, &ring, 0);
			for (int session = round;; session++)
				play_session(session, &ring);
		}
		usleep(round * 7919 % 30000);
		kill(child, SIGKILL);
		ASSERT_EQ(child, waitpid(child, NULL, 0));
	}
	EXPECT_TRUE(idle(&ring));
}

TEST_F_TIMEOUT(device, two_clients_at_once_are_each_right_or_told_busy, 120)
{
	struct io_uring ring;
	pid_t child = fork();
	int served = 0, wrong = 0, status;

	if (io_uring_queue_init(4, &ring, 0) && child)
		SKIP(return, NO_RING);
	for (int session = !child; session < 12; session++) {
		int err = play_session(session, &ring);

		served += !err;
		wrong += err && err != EBUSY;
	}
	if (!child)
		_exit(wrong);
	ASSERT_EQ(child, waitpid(child, &status, 0));
	EXPECT_EQ(0, status);
	EXPECT_EQ(0, wrong);
	EXPECT_GT(served, 0);
}

TEST_F(device, a_run_lives_until_its_last_descriptor_is_closed)
{
	struct locklab_run_result result;
	int fd = open_device(), copy = dup(fd), status;
	pid_t child;

	ASSERT_EQ(0, start_run(fd, run_config("ticket", 1, FOREVER)));
	close(fd);
	child = fork();
	if (!child)
		_exit(start_queue(copy, 1, 0) != EEXIST || collect(copy, &result));
	EXPECT_TRUE(eventually(count_workers() == 1));

	EXPECT_EQ(0, stop(copy));
	close(copy);
	ASSERT_EQ(child, waitpid(child, &status, 0));
	EXPECT_EQ(0, status);
	EXPECT_TRUE(eventually(module_users() == 1));
}

static void *start_on_shared_file(void *fd)
{
	return (void *)(long)start_run(*(int *)fd, run_config("xchg", 1, MS));
}

TEST_F(device, of_threads_that_share_a_file_just_one_starts_its_experiment)
{
	for (int round = 0; round < 5; round++) {
		int fd = open_device(), started = 0;
		pthread_t threads[3];
		void *err;

		for (int i = 0; i < ARRAY_SIZE(threads); i++)
			pthread_create(&threads[i], NULL, start_on_shared_file, &fd);
		for (int i = 0; i < ARRAY_SIZE(threads); i++) {
			pthread_join(threads[i], &err);
			started += !err;
			EXPECT_TRUE(!err || (long)err == EEXIST || (long)err == EBUSY);
		}
		EXPECT_EQ(1, started);
		close(fd);
	}
}

#define CPU1_ONLINE "/sys/devices/system/cpu/cpu1/online"
#define NEED_HOTPLUG "taking a CPU offline needs two, and LOCKLAB_HOTPLUG=1 as leave to do so"

static bool may_unplug(void)
{
	return getenv("LOCKLAB_HOTPLUG") && cpu_count() > 1 && !access(CPU1_ONLINE, W_OK);
}

TEST_F_TIMEOUT(device, a_cpu_may_go_offline_during_a_run, 120)
{
	static const char *const subjects[] = { "mcs", "stack_hazard", "park_mutex" };
	struct locklab_run_result result;

	if (!may_unplug())
		SKIP(return, NEED_HOTPLUG);
	for (int i = 0; i < ARRAY_SIZE(subjects); i++) {
		struct locklab_run_config config = run_config(subjects[i], 2, FOREVER);
		int fd = open_device();

		config.irq = i < 2 ? BOTH_IRQS : 0;
		config.watchdog_ns = LOCKLAB_MAX_WATCHDOG_NS;
		ASSERT_EQ(0, start_run(fd, config));
		EXPECT_TRUE(write_setting(CPU1_ONLINE, "0"));
		EXPECT_EQ(0, stop(fd));
		ASSERT_TRUE(write_setting(CPU1_ONLINE, "1"));
		EXPECT_EQ(0, collect(fd, &result));
		EXPECT_EQ(0, result.verdict.violations);
		close(fd);
	}
}

/* Of a run's four handlers, one that has been moved rests four times as long. */
TEST_F(device, handlers_that_hotplug_moves_to_another_cpu_fire_less_often)
{
	struct locklab_run_config config = run_config("xchg", 2, FOREVER);
	__u64 began = now(), moved, ended, most;
	struct locklab_run_result result;

	if (!may_unplug())
		SKIP(return, NEED_HOTPLUG);
	config.irq = BOTH_IRQS;
	config.irq_period_ns = 5 * MS;
	config.watchdog_ns = LOCKLAB_MAX_WATCHDOG_NS;
	ASSERT_EQ(0, start_run(self->fd, config));
	EXPECT_TRUE(write_setting(CPU1_ONLINE, "0"));
	moved = now();
	usleep(500 * 1000);
	EXPECT_EQ(0, stop(self->fd));
	ended = now();
	ASSERT_TRUE(write_setting(CPU1_ONLINE, "1"));
	ASSERT_EQ(0, collect(self->fd, &result));

	most = (ended - began + moved - began + (ended - moved) / 4) / config.irq_period_ns + 3;
	EXPECT_GT(result.contexts[LOCKLAB_HARDIRQ].operations, 0);
	EXPECT_LE(result.contexts[LOCKLAB_HARDIRQ].operations, most);
}

TEST_F(device, a_request_is_served_though_its_timers_cpu_goes_offline)
{
	struct locklab_request request = {};
	cpu_set_t all, second = {};
	struct io_uring ring;

	if (!may_unplug())
		SKIP(return, NEED_HOTPLUG);
	if (io_uring_queue_init(1, &ring, 0))
		SKIP(return, NO_RING);
	sched_getaffinity(0, sizeof(all), &all);
	CPU_SET(1, &second);
	ASSERT_EQ(0, sched_setaffinity(0, sizeof(second), &second));
	ASSERT_EQ(0, start_queue(self->fd, 1, SECOND));
	prepare_requests(&ring, self->fd, &request, 1, 0, 0);
	ASSERT_EQ(1, io_uring_submit(&ring));
	sched_setaffinity(0, sizeof(all), &all);

	EXPECT_TRUE(write_setting(CPU1_ONLINE, "0"));
	EXPECT_EQ(0, reap_any(&ring));
	EXPECT_TRUE(write_setting(CPU1_ONLINE, "1"));
}

TEST_F_TIMEOUT(device, the_module_loads_and_unloads_again_and_again, 900)
{
	const char *path = getenv("LOCKLAB_MODULE");
	struct io_uring ring;
	int file;

	if (!path)
		SKIP(return, NEED_MODULE_FILE);
	if (io_uring_queue_init(4, &ring, 0))
		SKIP(return, NO_RING);
	file = open(path, O_RDONLY);
	EXPECT_EQ(EWOULDBLOCK, unload());
	close(self->fd);
	self->fd = -1;
	for (int round = 0; round < (thorough() ? 200 : 3); round++) {
		ASSERT_TRUE(eventually(!unload()));
		ASSERT_EQ(0, syscall(SYS_finit_module, file, "", 0));
		ASSERT_EQ(0, play_session(round, &ring));
	}
}

/* The kernel's own detectors judge these: the fixture fails on what they log. */
TEST_F_TIMEOUT(device, the_worst_legal_runs_lock_nothing_up, 600)
{
	static const char *const worst[][2] = {
		{ "xchg", "" },
		{ "peterson", "" },
		{ "list_locked", "keys=100000" },
		{ "bank_ordered", "accounts=64,audits=100,lock=checked" },
		{ "stack_hazard", "size=1048576,prefill=1048576" },
	};
	struct locklab_run_result result;

	for (int i = 0; i < (thorough() ? ARRAY_SIZE(worst) : 1); i++) {
		struct locklab_run_config config =
			run_config(worst[i][0], thorough() ? LOCKLAB_MAX_THREADS : 64,
				   thorough() ? 3 * SECOND : 100 * MS);

		snprintf(config.settings, sizeof(config.settings), "%s", worst[i][1]);
		config.irq = BOTH_IRQS;
		config.irq_period_ns = LOCKLAB_MIN_IRQ_PERIOD_NS;
		config.hold_ns = LOCKLAB_MAX_HOLD_NS;
		config.watchdog_ns = LOCKLAB_MAX_WATCHDOG_NS;
		ASSERT_EQ(0, run(config, &result)) TH_LOG("%s", worst[i][0]);
		EXPECT_EQ(0, result.verdict.violations) TH_LOG("%s", worst[i][0]);
	}
}

TEST_HARNESS_MAIN
