// SPDX-License-Identifier: GPL-2.0-only
/* The tracepoints reach the ftrace buffer, from the contexts that they should. */
#include <ctype.h>
#include <sys/stat.h>

#include "helpers.h"

#define INSTANCE "/sys/kernel/tracing/instances/locklab_selftest"

struct event {
	int cpu;
	int context; /* as ftrace itself recorded it */
	bool masked;
	char name[32];
	char fields[96];
};

static bool next_event(FILE *trace, struct event *event)
{
	char line[256], flags[8];

	while (fgets(line, sizeof(line), trace)) {
		const char *cpu = strstr(line, " [");

		if (line[0] == '#' || !cpu ||
		    sscanf(cpu, " [%d] %7s %*f: locklab_%31[^:]: %95[^\n]", &event->cpu, flags,
			   event->name, event->fields) != 4)
			continue;
		event->masked = tolower(flags[0]) == 'd';
		event->context = flags[2] == 's' ? LOCKLAB_SOFTIRQ : LOCKLAB_TASK;
		if (tolower(flags[2]) == 'h')
			event->context = LOCKLAB_HARDIRQ;
		return true;
	}
	return false;
}

/* A @context of -1 is any. */
static __u64 count_events(const char *name, int context)
{
	FILE *trace = fopen(INSTANCE "/trace", "r");
	struct event event;
	__u64 count = 0;

	while (next_event(trace, &event))
		count += !strcmp(event.name, name) && (context < 0 || event.context == context);
	fclose(trace);
	return count;
}

/* clang-format off */
FIXTURE(tracing) {
	int fd;
};

/* clang-format on */

FIXTURE_SETUP(tracing)
{
	self->fd = open_device();
	if (self->fd < 0)
		SKIP(return, "cannot open %s: %s", LOCKLAB_DEVICE, strerror(errno));
	rmdir(INSTANCE);
	if (mkdir(INSTANCE, 0700))
		SKIP(return, "cannot make %s: %s", INSTANCE, strerror(errno));
	ASSERT_TRUE(write_setting(INSTANCE "/buffer_size_kb", "4096"));
	ASSERT_TRUE(write_setting(INSTANCE "/events/locklab/enable", "1"));
}

FIXTURE_TEARDOWN(tracing)
{
	close(self->fd);
	rmdir(INSTANCE);
}

TEST_F(tracing, ftrace_agrees_on_the_context_of_every_operation)
{
	struct locklab_run_config config = run_config("ticket", 2, 200 * MS);
	struct locklab_run_result result;

	config.irq = BOTH_IRQS;
	config.irq_period_ns = MS;
	config.think_ns = MS;
	ASSERT_EQ(0, run(config, &result));
	for (int context = 0; context < LOCKLAB_CONTEXTS; context++) {
		EXPECT_GT(result.contexts[context].operations, 0);
		EXPECT_EQ(result.contexts[context].operations, count_events("acquire", context));
		EXPECT_EQ(result.contexts[context].operations, count_events("release", context));
	}
}

TEST_F(tracing, a_lone_thread_holds_its_lock_masked_and_never_contends)
{
	struct locklab_run_config config = run_config("mcs", 1, 50 * MS);
	struct locklab_run_result result;
	struct event event;
	__u64 acquired = 0;
	FILE *trace;

	config.think_ns = MS;
	ASSERT_EQ(0, run(config, &result));
	trace = fopen(INSTANCE "/trace", "r");
	while (next_event(trace, &event)) {
		EXPECT_STRNE("contend", event.name);
		EXPECT_TRUE(event.masked);
		acquired +=
			!strcmp(event.name, "acquire") && !strcmp(event.fields, "lock=mcs index=0");
	}
	fclose(trace);
	EXPECT_EQ(result.operations, acquired);
}

TEST_F(tracing, a_waiter_is_seen_to_contend)
{
	struct locklab_run_config config = run_config("ticket", 2, 50 * MS);
	struct locklab_run_result result;

	if (cpu_count() < 2)
		SKIP(return, NEED_TWO_CPUS);
	config.hold_ns = MS;
	EXPECT_TRUE(eventually(!run(config, &result) && count_events("contend", -1)));
}

/* On one CPU only a handler can find the lock held, and is refused. */
TEST_F(tracing, a_refused_handler_leaves_no_trace_of_contention)
{
	struct locklab_run_config config = run_config("non_recursive", 1, 50 * MS);
	struct locklab_run_result result;

	config.irq = IN(HARDIRQ);
	config.irq_period_ns = MS;
	config.hold_ns = MS;
	EXPECT_TRUE(eventually(!run(config, &result) && count_events("contend", LOCKLAB_HARDIRQ)));
	EXPECT_EQ(0, count_events("contend", LOCKLAB_TASK));
}

TEST_F(tracing, each_request_is_submitted_interrupted_and_completed_in_that_order)
{
	static const char *const stages[] = { "submit", "interrupt", "complete" };
	static const int contexts[] = { LOCKLAB_TASK, LOCKLAB_HARDIRQ, LOCKLAB_SOFTIRQ };
	unsigned long long sequence, tag;
	int reached[100] = {};
	struct event event;
	FILE *trace;

	ASSERT_TRUE(write_setting(INSTANCE "/trace_clock", "mono"));
	ASSERT_EQ(0, start_queue(self->fd, 4, 10 * US));
	for (int i = 0; i < ARRAY_SIZE(reached); i++) {
		struct locklab_request request = { .tag = 1000 + i };

		ASSERT_EQ(0, call(self->fd, LOCKLAB_IOC_SUBMIT, &request));
	}

	trace = fopen(INSTANCE "/trace", "r");
	while (next_event(trace, &event)) {
		if (sscanf(event.fields, "sequence=%llu tag=%llu", &sequence, &tag) != 2)
			continue;
		ASSERT_LT(sequence, ARRAY_SIZE(reached));
		ASSERT_LT(reached[sequence], ARRAY_SIZE(stages));
		EXPECT_EQ(1000 + sequence, tag);
		EXPECT_STREQ(stages[reached[sequence]], event.name);
		EXPECT_EQ(contexts[reached[sequence]], event.context);
		reached[sequence]++;
	}
	fclose(trace);
	for (int i = 0; i < ARRAY_SIZE(reached); i++)
		EXPECT_EQ(ARRAY_SIZE(stages), reached[i]);
}

TEST_HARNESS_MAIN
