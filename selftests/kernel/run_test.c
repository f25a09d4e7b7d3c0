// SPDX-License-Identifier: GPL-2.0-only
/* A run's threads and figures, and each way in which it can end. */
#include "helpers.h"

static int last_cpu(void)
{
	int cpu = CPU_SETSIZE - 1;
	cpu_set_t set;

	sched_getaffinity(0, sizeof(set), &set);
	while (!CPU_ISSET(cpu, &set))
		cpu--;
	return cpu;
}

static int collect_threads(int fd, struct locklab_run_result *result,
			   struct locklab_thread_result *threads, __u32 room)
{
	*result = (struct locklab_run_result){ .per_thread = (uintptr_t)threads, .threads = room };
	return call(fd, LOCKLAB_IOC_RUN_COLLECT, result);
}

TEST_F(device, figures_add_up)
{
	struct locklab_run_config config = run_config("ttas", 3, 200 * MS);
	struct locklab_thread_result threads[3] = {};
	struct locklab_run_result result;
	__u64 sum = 0;

	config.irq = BOTH_IRQS;
	ASSERT_EQ(0, start_run(self->fd, config));
	ASSERT_EQ(0, collect_threads(self->fd, &result, threads, 3));

	EXPECT_EQ(3, result.threads);
	EXPECT_GE(result.duration_ns, config.duration_ns);
	EXPECT_EQ(result.contexts[LOCKLAB_TASK].operations,
		  threads[0].operations + threads[1].operations + threads[2].operations);
	for (int context = 0; context < LOCKLAB_CONTEXTS; context++)
		sum += result.contexts[context].operations;
	EXPECT_EQ(result.operations, sum);
	EXPECT_GT(result.wait.samples, 0);
	EXPECT_LE(result.wait.p50, result.wait.p99);
	EXPECT_LE(result.wait.p99, result.wait.max);
}

TEST_F(device, threads_run_on_the_cpus_asked_for)
{
	struct locklab_run_config config = run_config("cas", 2, 20 * MS);
	struct locklab_thread_result threads[2] = {};
	__u32 cpus[] = { last_cpu(), last_cpu() };
	struct locklab_run_result result;

	config.cpus = (uintptr_t)cpus;
	ASSERT_EQ(0, start_run(self->fd, config));
	ASSERT_EQ(0, collect_threads(self->fd, &result, threads, 2));
	EXPECT_EQ(cpus[0], threads[0].cpu);
	EXPECT_EQ(cpus[1], threads[1].cpu);
	EXPECT_EQ(0, threads[0].strays + threads[1].strays);
}

TEST_F(device, a_callers_operation_on_another_cpu_is_counted)
{
	struct locklab_run_config config = run_config("cas", 2, FOREVER);
	struct locklab_thread_result threads[2] = {};
	__u32 cpus[] = { last_cpu(), last_cpu() - 1 };
	struct locklab_run_result result;
	cpu_set_t set;

	if (cpu_count() < 2)
		SKIP(return, "another CPU needs two");
	config.flags = LOCKLAB_RUN_EXTERNAL;
	config.cpus = (uintptr_t)cpus;
	ASSERT_EQ(0, start_run(self->fd, config));
	CPU_ZERO(&set);
	CPU_SET(cpus[0], &set);
	ASSERT_EQ(0, sched_setaffinity(0, sizeof(set), &set));
	for (__u32 i = 0; i < 2; i++) {
		struct locklab_operation step = { .thread = i };

		ASSERT_EQ(0, call(self->fd, LOCKLAB_IOC_OPERATE, &step));
	}
	ASSERT_EQ(0, stop(self->fd));
	ASSERT_EQ(0, collect_threads(self->fd, &result, threads, 2));
	EXPECT_EQ(0, threads[0].strays);
	EXPECT_EQ(1, threads[1].strays);
	EXPECT_EQ(cpus[0], threads[1].cpu);
}

TEST_F(device, threads_keep_within_the_callers_cpus)
{
	struct locklab_run_config config = run_config("cas", 2, 20 * MS);
	struct locklab_thread_result threads[2] = {};
	__u32 others[] = { last_cpu() - 1, last_cpu() - 1 };
	struct locklab_run_result result;
	int mine = last_cpu();
	cpu_set_t set;

	if (cpu_count() < 2)
		SKIP(return, "excluding a CPU needs two");
	CPU_ZERO(&set);
	CPU_SET(mine, &set);
	ASSERT_EQ(0, sched_setaffinity(0, sizeof(set), &set));

	config.cpus = (uintptr_t)others;
	EXPECT_EQ(EINVAL, start_run(self->fd, config));
	config.cpus = 0;
	ASSERT_EQ(0, start_run(self->fd, config));
	ASSERT_EQ(0, collect_threads(self->fd, &result, threads, 2));
	EXPECT_EQ(mine, threads[0].cpu);
	EXPECT_EQ(mine, threads[1].cpu);
}

/* A slow machine can only do fewer. The margin is for a calibration that was slowed too. */
TEST_F(device, hold_and_think_times_are_spent)
{
	struct locklab_run_config config = run_config("xchg", 1, 100 * MS);
	struct locklab_run_result result;

	config.hold_ns = MS;
	ASSERT_EQ(0, run(config, &result));
	EXPECT_LE(result.operations, 4 * result.duration_ns / MS);

	config.hold_ns = 0;
	config.think_ns = MS;
	ASSERT_EQ(0, run(config, &result));
	EXPECT_LE(result.operations, 4 * result.duration_ns / MS);
}

TEST_F(device, handlers_leave_time_for_threads)
{
	struct locklab_run_config config = run_config("ticket", cpu_count(), 300 * MS);
	struct locklab_run_result result;

	config.irq = BOTH_IRQS;
	config.irq_period_ns = LOCKLAB_MIN_IRQ_PERIOD_NS;
	config.hold_ns = LOCKLAB_MAX_HOLD_NS;
	ASSERT_EQ(0, run(config, &result));
	EXPECT_EQ(0, result.verdict.violations);
	EXPECT_GT(result.contexts[LOCKLAB_TASK].operations, 0);
}

TEST_F(device, stop_ends_a_run_and_keeps_its_results)
{
	struct pollfd over = { .fd = self->fd, .events = POLLIN };
	struct locklab_run_result first, second;

	ASSERT_EQ(0, start_run(self->fd, run_config("mcs", 2, FOREVER)));
	EXPECT_EQ(0, poll(&over, 1, 0));
	ASSERT_EQ(0, fcntl(self->fd, F_SETFL, O_NONBLOCK));
	EXPECT_EQ(EAGAIN, collect(self->fd, &first));

	ASSERT_EQ(0, stop(self->fd));
	EXPECT_EQ(1, poll(&over, 1, 0));
	EXPECT_EQ(0, stop(self->fd));
	ASSERT_EQ(0, collect(self->fd, &first));
	ASSERT_EQ(0, collect(self->fd, &second));
	EXPECT_EQ(0, first.verdict.violations);
	EXPECT_EQ(0, memcmp(&first, &second, sizeof(first)));
}

TEST_F(device, metrics_can_be_read_one_by_one_after_the_end)
{
	struct locklab_run_metric one = {};
	struct locklab_run_result result;

	EXPECT_EQ(ENXIO, call(self->fd, LOCKLAB_IOC_RUN_METRIC, &one));
	ASSERT_EQ(0, start_run(self->fd, run_config("counter_sloppy", 1, FOREVER)));
	EXPECT_EQ(EAGAIN, call(self->fd, LOCKLAB_IOC_RUN_METRIC, &one));
	ASSERT_EQ(0, stop(self->fd));
	ASSERT_EQ(0, collect(self->fd, &result));
	ASSERT_EQ(0, call(self->fd, LOCKLAB_IOC_RUN_METRIC, &one));
	EXPECT_STREQ("lag", one.metric.name);
	EXPECT_EQ(result.metrics[0].value, one.metric.value);
	one.index++;
	EXPECT_EQ(ENOENT, call(self->fd, LOCKLAB_IOC_RUN_METRIC, &one));
}

TEST_F(device, close_ends_a_run)
{
	struct locklab_run_config config = run_config("clh", 4, FOREVER);
	int fd = open_device();

	config.irq = BOTH_IRQS;
	ASSERT_EQ(0, start_run(fd, config));
	EXPECT_TRUE(eventually(count_workers() == 4));
	close(fd);
	EXPECT_TRUE(eventually(count_workers() == 0));
	EXPECT_EQ(0, start_run(self->fd, run_config("clh", 1, MS)));
}

TEST_F(device, a_fatal_signal_ends_a_run)
{
	static const int signals[] = { SIGINT, SIGKILL };

	for (int i = 0; i < ARRAY_SIZE(signals); i++) {
		struct locklab_run_result result;
		pid_t child = fork();
		int status;

		if (!child) {
			signal(SIGINT, SIG_DFL);
			_exit(run(run_config("ticket", 2, FOREVER), &result));
		}
		ASSERT_TRUE(eventually(count_workers() == 2));
		kill(child, signals[i]);
		ASSERT_TRUE(eventually(waitpid(child, &status, WNOHANG) == child));
		EXPECT_TRUE(WIFSIGNALED(status));
		EXPECT_TRUE(eventually(count_workers() == 0));
	}
}

/* The consumer has no producer, and the watchdog is far off. */
TEST_F(device, the_end_of_a_run_wakes_a_sleeper_and_blames_none)
{
	struct locklab_run_config config = run_config("bounded_buffer", 2, FOREVER);
	struct locklab_operation take = { .thread = 1 };
	struct locklab_run_result result;
	char path[64];
	pid_t child;
	int status;

	config.flags = LOCKLAB_RUN_EXTERNAL;
	config.watchdog_ns = LOCKLAB_MAX_WATCHDOG_NS;
	ASSERT_EQ(0, start_run(self->fd, config));
	child = fork();
	if (!child)
		_exit(call(self->fd, LOCKLAB_IOC_OPERATE, &take));
	snprintf(path, sizeof(path), "/proc/%d/stat", child);
	ASSERT_TRUE(eventually(strstr(read_line(path), ") I ")));

	ASSERT_EQ(0, stop(self->fd));
	ASSERT_EQ(child, waitpid(child, &status, 0));
	EXPECT_EQ(ESHUTDOWN, WEXITSTATUS(status));
	ASSERT_EQ(0, collect(self->fd, &result));
	EXPECT_EQ(0, result.verdict.violations);

	/* The same at a deadline, which dismisses nobody. */
	close(self->fd);
	self->fd = open_device();
	config.duration_ns = 50 * MS;
	ASSERT_EQ(0, start_run(self->fd, config));
	EXPECT_EQ(ESHUTDOWN, call(self->fd, LOCKLAB_IOC_OPERATE, &take));
	ASSERT_EQ(0, collect(self->fd, &result));
	EXPECT_EQ(0, result.verdict.violations);
}

/* The producer is in another process, and makes one call. The consumer then waits for a second. */
TEST_F(device, a_stopped_contender_is_waited_for_and_an_idle_one_is_not)
{
	struct locklab_run_config config = run_config("bounded_buffer", 2, FOREVER);
	struct locklab_operation give = { .thread = 0 }, take = { .thread = 1 };
	struct pollfd over = { .fd = self->fd, .events = POLLIN };
	struct locklab_run_result result;
	pid_t producer, consumer;

	config.flags = LOCKLAB_RUN_EXTERNAL;
	config.watchdog_ns = 100 * MS;
	ASSERT_EQ(0, start_run(self->fd, config));
	producer = fork();
	if (!producer)
		_exit(call(self->fd, LOCKLAB_IOC_OPERATE, &give) ?: raise(SIGSTOP) ?: pause());
	ASSERT_EQ(producer, waitpid(producer, NULL, WUNTRACED));
	consumer = fork();
	while (!consumer) {
		if (call(self->fd, LOCKLAB_IOC_OPERATE, &take))
			_exit(0);
	}

	EXPECT_EQ(0, poll(&over, 1, 700));
	kill(producer, SIGCONT);
	EXPECT_EQ(0, collect(self->fd, &result));
	EXPECT_EQ(1, found(&result.verdict, "stuck"));
	kill(producer, SIGKILL);
	while (wait(NULL) > 0)
		;
}

TEST_F(device, the_longest_list_starts_and_ends_promptly)
{
	struct locklab_run_config config = run_config("list_coupled", 1, MS);
	struct locklab_run_result result;

	snprintf(config.settings, sizeof(config.settings), "keys=100000,stride=1");
	ASSERT_EQ(0, run(config, &result));
	EXPECT_EQ(0, result.verdict.violations);
}

TEST_F(device, a_second_experiment_is_told_busy_until_the_first_ends)
{
	struct locklab_run_config config = run_config("xchg", 1, MS);
	int other = open_device();

	ASSERT_EQ(0, start_run(self->fd, run_config("xchg", 1, FOREVER)));
	EXPECT_EQ(EBUSY, call(other, LOCKLAB_IOC_RUN_START, &config));
	EXPECT_NE(NULL, strstr(config.error, "busy"));
	ASSERT_EQ(0, stop(self->fd));
	EXPECT_EQ(0, start_run(other, config));
	close(other);
}

TEST_F_TIMEOUT(device, many_more_threads_than_cpus_finish, 120)
{
	struct locklab_run_result result;

	ASSERT_EQ(0, run(run_config("stack_hazard", 64, 50 * MS), &result));
	EXPECT_EQ(0, result.verdict.violations);
	EXPECT_EQ(64, result.threads);
}

TEST_HARNESS_MAIN
