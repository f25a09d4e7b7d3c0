// SPDX-License-Identifier: GPL-2.0-only
/* Single operations from the caller's own threads. */
#include "helpers.h"

#define THREADS 4
#define EACH 5000

static const char *const stacks[] = { "stack_locked", "stack_tagged", "stack_hazard" };

static struct locklab_run_config external(const char *subject, unsigned int threads)
{
	struct locklab_run_config config = run_config(subject, threads, FOREVER);

	config.flags = LOCKLAB_RUN_EXTERNAL;
	return config;
}

static int operate(int fd, __u32 thread, __u32 op, __u64 *value)
{
	struct locklab_operation operation = { .thread = thread, .op = op, .value = *value };
	int err = call(fd, LOCKLAB_IOC_OPERATE, &operation);

	*value = operation.value;
	return err;
}

TEST_F(device, stacks_are_last_in_first_out)
{
	for (int i = 0; i < ARRAY_SIZE(stacks); i++) {
		int fd = open_device();
		__u64 value;

		ASSERT_EQ(0, start_run(fd, external(stacks[i], 2)));
		for (value = 1; value <= 100; value++)
			ASSERT_EQ(0, operate(fd, 0, LOCKLAB_OP_PUSH, &value));
		for (__u64 expected = 100; expected; expected--) {
			ASSERT_EQ(0, operate(fd, 1, LOCKLAB_OP_POP, &value));
			ASSERT_EQ(expected, value);
		}
		EXPECT_EQ(ENODATA, operate(fd, 0, LOCKLAB_OP_POP, &value));
		close(fd);
	}
}

TEST_F(device, queues_are_first_in_first_out)
{
	static const char *const queues[] = { "queue_locked", "queue_two_lock", "queue_lockfree" };

	for (int i = 0; i < ARRAY_SIZE(queues); i++) {
		int fd = open_device();
		__u64 value = 0, pushed;

		ASSERT_EQ(0, start_run(fd, external(queues[i], 2)));
		while (!operate(fd, 0, LOCKLAB_OP_PUSH, &value))
			value++;
		pushed = value;
		EXPECT_GE(pushed, 1024);
		for (__u64 expected = 0; expected < pushed; expected++) {
			ASSERT_EQ(0, operate(fd, 1, LOCKLAB_OP_POP, &value));
			ASSERT_EQ(expected, value);
		}
		EXPECT_EQ(ENODATA, operate(fd, 0, LOCKLAB_OP_POP, &value));
		close(fd);
	}
}

TEST_F(device, a_full_stack_refuses_and_loses_nothing)
{
	struct locklab_run_result result;
	__u64 value = 0;
	int err;

	ASSERT_EQ(0, start_run(self->fd, external("stack_tagged", 1)));
	while (!(err = operate(self->fd, 0, LOCKLAB_OP_PUSH, &value)))
		value++;
	EXPECT_EQ(ENOSPC, err);
	EXPECT_GE(value, 1024);

	ASSERT_EQ(0, stop(self->fd));
	ASSERT_EQ(0, collect(self->fd, &result));
	EXPECT_EQ(0, result.verdict.violations);
}

struct stepper {
	pthread_t thread;
	int fd;
	__u32 index;
	__u64 limit;
	__u64 done;
	int err;
};

static void *step(void *data)
{
	struct stepper *me = data;
	__u64 value = 0;

	while (me->done < me->limit && (!me->err || me->err == EBUSY)) {
		me->err = operate(me->fd, me->index, LOCKLAB_OP_STEP, &value);
		__atomic_store_n(&me->done, me->done + !me->err, __ATOMIC_RELAXED);
	}
	return NULL;
}

/* Thread i is contender i % @contenders. */
static void start_steppers(struct stepper *steppers, int fd, __u32 contenders, __u64 limit)
{
	for (__u32 i = 0; i < THREADS; i++) {
		steppers[i] = (struct stepper){ .fd = fd, .index = i % contenders, .limit = limit };
		pthread_create(&steppers[i].thread, NULL, step, &steppers[i]);
	}
}

static __u64 join_steppers(struct stepper *steppers)
{
	__u64 done = 0;

	for (int i = 0; i < THREADS; i++) {
		pthread_join(steppers[i].thread, NULL);
		done += steppers[i].done;
	}
	return done;
}

TEST_F(device, every_critical_section_is_counted)
{
	struct locklab_run_config config = external("adaptive", THREADS);
	struct stepper steppers[THREADS];
	struct locklab_run_result result;

	config.irq = BOTH_IRQS;
	ASSERT_EQ(0, start_run(self->fd, config));
	start_steppers(steppers, self->fd, THREADS, EACH);
	EXPECT_EQ(THREADS * EACH, join_steppers(steppers));

	ASSERT_EQ(0, stop(self->fd));
	ASSERT_EQ(0, collect(self->fd, &result));
	EXPECT_EQ(THREADS * EACH, result.contexts[LOCKLAB_TASK].operations);
	EXPECT_EQ(0, result.verdict.violations);
}

/* Two callers on one queue node would wreck the queue. */
TEST_F(device, callers_cannot_share_a_contender_or_outlive_the_run)
{
	struct stepper steppers[THREADS];
	struct locklab_run_result result;
	__u64 done;

	ASSERT_EQ(0, start_run(self->fd, external("mcs", 2)));
	start_steppers(steppers, self->fd, 2, ~0ULL);
	EXPECT_TRUE(eventually(__atomic_load_n(&steppers[0].done, __ATOMIC_RELAXED) > 100));
	ASSERT_EQ(0, stop(self->fd));
	done = join_steppers(steppers);

	for (int i = 0; i < THREADS; i++)
		EXPECT_EQ(ESHUTDOWN, steppers[i].err);
	ASSERT_EQ(0, collect(self->fd, &result));
	EXPECT_EQ(done, result.operations);
	EXPECT_EQ(0, result.verdict.violations);
}

TEST_F(device, an_idle_run_ends_on_time)
{
	struct locklab_run_config config = external("xchg", 1);
	struct locklab_run_result result;
	__u64 value = 0;

	config.duration_ns = 20 * MS;
	ASSERT_EQ(0, start_run(self->fd, config));
	ASSERT_EQ(0, collect(self->fd, &result));
	EXPECT_GE(result.duration_ns, config.duration_ns);
	EXPECT_EQ(ESHUTDOWN, operate(self->fd, 0, LOCKLAB_OP_STEP, &value));
}

TEST_F(device, an_idle_run_ends_when_a_handler_finds_it_stuck)
{
	struct locklab_run_config config = external("broken_stuck", 1);
	struct locklab_run_result result;

	config.irq = IN(HARDIRQ);
	config.watchdog_ns = 20 * MS;
	ASSERT_EQ(0, run(config, &result));
	EXPECT_EQ(1, found(&result.verdict, "stuck"));
}

TEST_F(device, bad_operations_are_refused)
{
	__u64 value = 0;

	ASSERT_EQ(0, start_run(self->fd, external("ticket", 2)));
	EXPECT_EQ(EINVAL, operate(self->fd, 2, LOCKLAB_OP_STEP, &value));
	EXPECT_EQ(EINVAL, operate(self->fd, 0, 256, &value));
	EXPECT_EQ(EOPNOTSUPP, operate(self->fd, 0, LOCKLAB_OP_PUSH, &value));
	EXPECT_EQ(0, operate(self->fd, 0, LOCKLAB_OP_STEP, &value));
}

TEST_HARNESS_MAIN
