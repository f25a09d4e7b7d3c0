/* SPDX-License-Identifier: GPL-2.0-only */
/* Arguments for the fuzzer: a valid one for each command, and then changes to its fields. */
#ifndef LOCKLAB_TEST_FUZZ_INPUT_H
#define LOCKLAB_TEST_FUZZ_INPUT_H

#include "helpers.h"

union argument {
	struct locklab_subject subject;
	struct locklab_parameter parameter;
	struct locklab_run_config run;
	struct locklab_run_result result;
	struct locklab_operation operation;
	struct locklab_queue_config queue;
	struct locklab_request request;
	struct locklab_probe probe;
	__u64 words[512];
	char bytes[4096];
};

static unsigned short random_state[3];
static struct locklab_subject subjects[160];
static unsigned int subject_count;
static struct locklab_thread_result thread_results[LOCKLAB_MAX_THREADS];

static inline unsigned int below(unsigned int limit)
{
	return nrand48(random_state) % limit;
}

static inline __u64 odd_number(void)
{
	static const __u64 limits[] = {
		0,
		LOCKLAB_MAX_THREADS,
		LOCKLAB_MAX_DEPTH,
		LOCKLAB_MAX_HOLD_NS,
		LOCKLAB_MAX_THINK_NS,
		LOCKLAB_MAX_WATCHDOG_NS,
		LOCKLAB_MAX_DURATION_NS,
		LOCKLAB_MIN_IRQ_PERIOD_NS,
		LOCKLAB_MAX_SERVICE_NS,
		1ULL << 31,
		1ULL << 32,
		1ULL << 63,
		0xffff888000000000ULL,
	};

	if (!below(3))
		return 1ULL << below(64);
	return below(2) ? below(9) : limits[below(ARRAY_SIZE(limits))] + below(3) - 1;
}

static inline void draw_settings(int fd, struct locklab_run_config *run, unsigned int subject)
{
	struct locklab_parameter parameter = { .subject = subject, .index = below(4) };
	const char *choice = parameter.choices;

	if (call(fd, LOCKLAB_IOC_PARAMETER, &parameter))
		return;
	for (int skip = below(8); skip && strchr(choice, ' '); skip--)
		choice = strchr(choice, ' ') + 1;
	if (*choice)
		snprintf(run->settings, sizeof(run->settings), "%s=%.*s", parameter.name,
			 (int)strcspn(choice, ",") % 32, choice);
	else
		snprintf(run->settings, sizeof(run->settings), "%s=%llu", parameter.name,
			 below(2) ? odd_number() & ~0x1ff000ULL : parameter.least + below(4));
}

/* Broken subjects are drawn too: they must do the kernel no more harm than the rest. */
static inline void draw_valid(int fd, unsigned long command, union argument *arg)
{
	static const char *const locks[] = { "", "mcs", "clh", "linux_raw_spinlock" };
	unsigned int subject = below(subject_count);

	memset(arg, 0, sizeof(*arg));
	switch (command) {
	case LOCKLAB_IOC_SUBJECT:
	case LOCKLAB_IOC_PARAMETER:
		arg->parameter = (struct locklab_parameter){ .subject = subject };
		break;
	case LOCKLAB_IOC_RUN_START:
		arg->run = run_config(subjects[subject].name, 1 + below(3), (1 + below(20)) * MS);
		arg->run.flags = below(4);
		arg->run.irq = below(4) << LOCKLAB_SOFTIRQ;
		arg->run.hold_ns = below(2) * US;
		arg->run.watchdog_ns = 5 * MS;
		if (!(arg->run.flags & LOCKLAB_RUN_EXTERNAL) && below(2))
			arg->run.perturb_seed = below(1000);
		draw_settings(fd, &arg->run, subject);
		break;
	case LOCKLAB_IOC_RUN_COLLECT:
		arg->result.per_thread = (uintptr_t)thread_results;
		arg->result.threads = below(5);
		break;
	case LOCKLAB_IOC_OPERATE:
		arg->operation = (struct locklab_operation){ below(3), below(3), below(1000) };
		break;
	case LOCKLAB_IOC_QUEUE_START:
		arg->queue = (struct locklab_queue_config){ .depth = 1 + below(8),
							    .service_ns = below(50) * US };
		snprintf(arg->queue.lock, sizeof(arg->queue.lock), "%s", locks[below(4)]);
		break;
	case LOCKLAB_IOC_PROBE:
		arg->probe.context = below(LOCKLAB_CONTEXTS);
		arg->probe.flags = below(2);
		for (int i = below(LOCKLAB_PROBE_STEPS); i < LOCKLAB_PROBE_STEPS; i++)
			arg->probe.steps[i] = (struct locklab_probe_step){ below(5), below(4) };
		break;
	}
}

/* Fields are aligned, and most are in the first sixteen words. */
static inline void mutate(union argument *arg, size_t size)
{
	size_t at = below(below(3) && size > 136 ? 136 : size + 16);
	__u64 value = odd_number();

	if (!below(8))
		memset(arg->bytes + at, below(2) ? 'x' : 0xff, below(300));
	else if (below(2))
		memcpy(arg->bytes + at / 4 * 4, &value, 4);
	else
		arg->words[at / 8] = value;
}

/* What is legal but slow would leave no time for the rest. faults_test.c has the extremes. */
static inline void keep_quick(unsigned long command, union argument *arg)
{
#define AT_MOST(field, quick, legal) \
	((field) = (field) > (quick) && (field) <= (legal) ? (quick) : (field))
	if (command == LOCKLAB_IOC_RUN_START) {
		AT_MOST(arg->run.threads, 8, LOCKLAB_MAX_THREADS);
		AT_MOST(arg->run.watchdog_ns, 20 * MS, LOCKLAB_MAX_WATCHDOG_NS);
		arg->run.watchdog_ns += arg->run.watchdog_ns ? 0 : MS;
	} else if (command == LOCKLAB_IOC_QUEUE_START) {
		AT_MOST(arg->queue.service_ns, 100 * US, LOCKLAB_MAX_SERVICE_NS);
	}
#undef AT_MOST
}

#endif /* LOCKLAB_TEST_FUZZ_INPUT_H */
