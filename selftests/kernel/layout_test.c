// SPDX-License-Identifier: GPL-2.0-only
/*
 * Every number that a program may have compiled in. A line here may be added but
 * never changed, except that a command's own struct may grow, and its number with it.
 */
#include <stddef.h>

#include "kselftest_harness.h"
#include "locklab.h"

#define SIZE(type, size) EXPECT_EQ(size, sizeof(struct locklab_##type))
#define VALUE(name, value) EXPECT_EQ(value, name)
#define FIELD(type, field, offset, size) \
	do { \
		EXPECT_EQ(offset, offsetof(struct locklab_##type, field)); \
		EXPECT_EQ(size, sizeof(((struct locklab_##type *)0)->field)); \
	} while (0)

TEST(sizes_and_offsets_stay)
{
	SIZE(version, 144);
	FIELD(version, abi, 0, 4);
	FIELD(version, subjects, 4, 4);
	FIELD(version, features, 8, 8);
	FIELD(version, release, 16, 32);
	FIELD(version, compiler, 48, 64);

	SIZE(subject, 440);
	FIELD(subject, index, 0, 4);
	FIELD(subject, flags, 4, 4);
	FIELD(subject, platforms, 8, 4);
	FIELD(subject, contexts, 12, 4);
	FIELD(subject, parameters, 16, 4);
	FIELD(subject, threads, 20, 4);
	FIELD(subject, name, 24, 64);
	FIELD(subject, kind, 88, 64);
	FIELD(subject, summary, 152, 256);

	SIZE(parameter, 696);
	FIELD(parameter, subject, 0, 4);
	FIELD(parameter, index, 4, 4);
	FIELD(parameter, least, 8, 8);
	FIELD(parameter, most, 16, 8);
	FIELD(parameter, name, 24, 64);
	FIELD(parameter, fallback, 88, 64);
	FIELD(parameter, choices, 152, 256);
	FIELD(parameter, summary, 408, 256);

	SIZE(run_config, 704);
	FIELD(run_config, subject, 0, 64);
	FIELD(run_config, flags, 64, 4);
	FIELD(run_config, threads, 68, 4);
	FIELD(run_config, irq, 72, 4);
	FIELD(run_config, pad, 76, 4);
	FIELD(run_config, cpus, 80, 8);
	FIELD(run_config, duration_ns, 88, 8);
	FIELD(run_config, hold_ns, 96, 8);
	FIELD(run_config, think_ns, 104, 8);
	FIELD(run_config, watchdog_ns, 112, 8);
	FIELD(run_config, irq_period_ns, 120, 8);
	FIELD(run_config, settings, 128, 256);
	FIELD(run_config, error, 384, 256);
	FIELD(run_config, perturb_seed, 640, 8);

	SIZE(operation, 32);
	FIELD(operation, thread, 0, 4);
	FIELD(operation, op, 4, 4);
	FIELD(operation, value, 8, 8);

	SIZE(percentiles, 64);
	FIELD(percentiles, samples, 0, 8);
	FIELD(percentiles, p50, 8, 8);
	FIELD(percentiles, p90, 16, 8);
	FIELD(percentiles, p99, 24, 8);
	FIELD(percentiles, p999, 32, 8);
	FIELD(percentiles, max, 40, 8);

	SIZE(context_result, 96);
	FIELD(context_result, operations, 0, 8);
	FIELD(context_result, wait, 8, 64);
	FIELD(context_result, flags, 72, 8);

	SIZE(thread_result, 64);
	FIELD(thread_result, cpu, 0, 4);
	FIELD(thread_result, pad, 4, 4);
	FIELD(thread_result, operations, 8, 8);
	FIELD(thread_result, cpu_ns, 16, 8);
	FIELD(thread_result, context_switches, 24, 8);
	FIELD(thread_result, strays, 32, 8);

	SIZE(contention, 16);
	FIELD(contention, samples, 0, 8);
	FIELD(contention, contended, 8, 8);

	SIZE(overtakes, 32);
	FIELD(overtakes, samples, 0, 8);
	FIELD(overtakes, overtaken, 8, 8);
	FIELD(overtakes, p99, 16, 8);
	FIELD(overtakes, max, 24, 8);

	SIZE(metric, 32);
	FIELD(metric, name, 0, 24);
	FIELD(metric, value, 24, 8);

	SIZE(finding, 256);
	FIELD(finding, count, 0, 8);
	FIELD(finding, kind, 8, 32);
	FIELD(finding, first, 40, 216);

	SIZE(verdict, 1032);
	FIELD(verdict, violations, 0, 8);
	FIELD(verdict, findings, 8, 1024);

	SIZE(run_result, 1664);
	FIELD(run_result, per_thread, 0, 8);
	FIELD(run_result, threads, 8, 4);
	FIELD(run_result, pad, 12, 4);
	FIELD(run_result, duration_ns, 16, 8);
	FIELD(run_result, operations, 24, 8);
	FIELD(run_result, wait, 32, 64);
	FIELD(run_result, contexts, 96, 288);
	FIELD(run_result, verdict, 384, 1032);
	FIELD(run_result, metrics, 1416, 128);
	FIELD(run_result, overlap_ns, 1544, 8);
	FIELD(run_result, hold_ns, 1552, 8);
	FIELD(run_result, think_ns, 1560, 8);
	FIELD(run_result, overtakes, 1568, 32);
	FIELD(run_result, flags, 1600, 8);
	FIELD(run_result, contention, 1608, 16);

	SIZE(run_metric, 64);
	FIELD(run_metric, index, 0, 4);
	FIELD(run_metric, pad, 4, 4);
	FIELD(run_metric, metric, 8, 32);

	SIZE(queue_config, 400);
	FIELD(queue_config, lock, 0, 64);
	FIELD(queue_config, flags, 64, 4);
	FIELD(queue_config, depth, 68, 4);
	FIELD(queue_config, service_ns, 72, 8);
	FIELD(queue_config, error, 80, 256);

	SIZE(request, 96);
	FIELD(request, tag, 0, 8);
	FIELD(request, flags, 8, 4);
	FIELD(request, contexts, 12, 4);
	FIELD(request, sequence, 16, 8);
	FIELD(request, completion, 24, 8);
	FIELD(request, entered_ns, 32, 8);
	FIELD(request, queued_ns, 40, 8);
	FIELD(request, started_ns, 48, 8);
	FIELD(request, finished_ns, 56, 8);
	FIELD(request, completed_ns, 64, 8);

	SIZE(queue_status, 1128);
	FIELD(queue_status, flags, 0, 4);
	FIELD(queue_status, pad, 4, 4);
	FIELD(queue_status, submitted, 8, 8);
	FIELD(queue_status, completed, 16, 8);
	FIELD(queue_status, interrupts, 24, 8);
	FIELD(queue_status, verdict, 32, 1032);

	SIZE(probe_step, 8);
	FIELD(probe_step, action, 0, 1);
	FIELD(probe_step, lock, 1, 1);
	FIELD(probe_step, irq_enabled, 2, 1);
	FIELD(probe_step, held, 3, 1);
	FIELD(probe_step, violations, 4, 1);
	FIELD(probe_step, pad, 5, 3);

	SIZE(probe, 1336);
	FIELD(probe, context, 0, 4);
	FIELD(probe, flags, 4, 4);
	FIELD(probe, unmasked_touches, 8, 4);
	FIELD(probe, pad, 12, 4);
	FIELD(probe, steps, 16, 256);
	FIELD(probe, verdict, 272, 1032);
}

TEST(numbers_and_flags_stay)
{
	VALUE(LOCKLAB_IOC_VERSION, 0x8090bb00);
	VALUE(LOCKLAB_IOC_SUBJECT, 0xc1b8bb01);
	VALUE(LOCKLAB_IOC_PARAMETER, 0xc2b8bb02);
	VALUE(LOCKLAB_IOC_RUN_START, 0xc2c0bb03);
	VALUE(LOCKLAB_IOC_RUN_COLLECT, 0xc680bb04);
	VALUE(LOCKLAB_IOC_OPERATE, 0xc020bb05);
	VALUE(LOCKLAB_IOC_QUEUE_START, 0xc190bb06);
	VALUE(LOCKLAB_IOC_SUBMIT, 0xc060bb07);
	VALUE(LOCKLAB_IOC_QUEUE_STATUS, 0x8468bb08);
	VALUE(LOCKLAB_IOC_PROBE, 0xc538bb09);
	VALUE(LOCKLAB_IOC_STOP, 0x0000bb0a);
	VALUE(LOCKLAB_IOC_RUN_METRIC, 0xc040bb0b);
	VALUE(LOCKLAB_ABI_VERSION, 1);
	VALUE(LOCKLAB_TASK, 0);
	VALUE(LOCKLAB_SOFTIRQ, 1);
	VALUE(LOCKLAB_HARDIRQ, 2);
	VALUE(LOCKLAB_FEATURE_URING, 1);
	VALUE(LOCKLAB_FEATURE_URING_CANCEL, 2);
	VALUE(LOCKLAB_FEATURE_SPINLOCK_NATIVE, 4);
	VALUE(LOCKLAB_FEATURE_SPINLOCK_PARAVIRTUAL, 8);
	VALUE(LOCKLAB_FEATURE_SPINLOCK_TEST_AND_SET, 16);
	VALUE(LOCKLAB_FEATURE_PERTURB, 32);
	VALUE(LOCKLAB_RESULT_SUSPENDED, 1);
	VALUE(LOCKLAB_SUBJECT_BROKEN, 1);
	VALUE(LOCKLAB_SUBJECT_PEER, 2);
	VALUE(LOCKLAB_ON_KERNEL, 1);
	VALUE(LOCKLAB_ON_NATIVE, 2);
	VALUE(LOCKLAB_ON_MODEL, 4);
	VALUE(LOCKLAB_RUN_EXTERNAL, 1);
	VALUE(LOCKLAB_RUN_ONE_SLOW, 2);
	VALUE(LOCKLAB_OP_STEP, 0);
	VALUE(LOCKLAB_OP_PUSH, 1);
	VALUE(LOCKLAB_OP_POP, 2);
	VALUE(LOCKLAB_CONTEXT_THREADED, 1);
	VALUE(LOCKLAB_QUEUE_ARMED, 1);
	VALUE(LOCKLAB_QUEUE_STOPPED, 2);
	VALUE(LOCKLAB_PROBE_LOCK, 1);
	VALUE(LOCKLAB_PROBE_UNLOCK, 2);
	VALUE(LOCKLAB_PROBE_PUSH, 3);
	VALUE(LOCKLAB_PROBE_POP, 4);
	VALUE(LOCKLAB_PROBE_MASKED, 1);
}

TEST_HARNESS_MAIN
