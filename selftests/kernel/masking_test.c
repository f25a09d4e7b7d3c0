// SPDX-License-Identifier: GPL-2.0-only
/* Counted interrupt masking and the checking wrapper, on the real interrupt flag. */
#include <ctype.h>

#include "helpers.h"

#define EACH_CONTEXT(each) for (__u32(each) = 0; (each) < LOCKLAB_CONTEXTS; (each)++)

/* In @script, a to d take a lock, A to D release it, + pushes and - pops. */
static struct locklab_probe play(struct __test_metadata *_metadata, int fd, __u32 context,
				 __u32 flags, const char *script)
{
	struct locklab_probe probe = { .context = context, .flags = flags };

	for (int i = 0; script[i]; i++) {
		struct locklab_probe_step *step = &probe.steps[i];

		if (isalpha(script[i])) {
			step->action =
				islower(script[i]) ? LOCKLAB_PROBE_LOCK : LOCKLAB_PROBE_UNLOCK;
			step->lock = tolower(script[i]) - 'a';
		} else {
			step->action = script[i] == '+' ? LOCKLAB_PROBE_PUSH : LOCKLAB_PROBE_POP;
		}
	}
	ASSERT_EQ(0, call(fd, LOCKLAB_IOC_PROBE, &probe));
	EXPECT_EQ(context, probe.context);
	return probe;
}

TEST_F(device, interrupts_return_after_the_last_release_in_any_order)
{
	static const char *const scripts[] = { "abcABC", "abcACB", "abcBAC", "abcBCA",
					       "abcCAB", "abcCBA", "a+bA-B", "+aA+--" };

	EACH_CONTEXT(context) {
		for (int i = 0; i < ARRAY_SIZE(scripts); i++) {
			struct locklab_probe probe =
				play(_metadata, self->fd, context, 0, scripts[i]);

			for (int step = 0; step < 5; step++)
				EXPECT_FALSE(probe.steps[step].irq_enabled)
			TH_LOG("%s", scripts[i]);
			EXPECT_EQ(context != LOCKLAB_HARDIRQ, probe.steps[5].irq_enabled);
			EXPECT_EQ(0, probe.unmasked_touches);
			EXPECT_EQ(0, probe.verdict.violations);
		}
	}
}

TEST_F(device, interrupts_that_were_off_stay_off)
{
	EACH_CONTEXT(context) {
		struct locklab_probe probe =
			play(_metadata, self->fd, context, LOCKLAB_PROBE_MASKED, "abAB");

		EXPECT_FALSE(probe.steps[3].irq_enabled);
	}
}

TEST_F(device, an_unbalanced_pop_is_reported_and_changes_nothing)
{
	EACH_CONTEXT(context) {
		struct locklab_probe probe = play(_metadata, self->fd, context, 0, "+--aA");

		EXPECT_EQ(0, probe.steps[1].violations);
		EXPECT_EQ(1, probe.steps[2].violations);
		EXPECT_EQ(1, found(&probe.verdict, "unbalanced_pop"));
		EXPECT_EQ(context != LOCKLAB_HARDIRQ, probe.steps[2].irq_enabled);
		EXPECT_FALSE(probe.steps[3].irq_enabled);
		EXPECT_EQ(context != LOCKLAB_HARDIRQ, probe.steps[4].irq_enabled);
	}
}

/* The control for unmasked_touches. */
TEST_F(device, a_pop_that_is_not_the_callers_exposes_the_lock)
{
	struct locklab_probe probe = play(_metadata, self->fd, LOCKLAB_TASK, 0, "a-A");

	EXPECT_EQ(1, probe.unmasked_touches);
	EXPECT_EQ(1, found(&probe.verdict, "unbalanced_pop"));
}

TEST_F(device, a_lock_knows_whether_i_hold_it)
{
	EACH_CONTEXT(context) {
		struct locklab_probe probe = play(_metadata, self->fd, context, 0, "acAC");

		EXPECT_EQ(0x1, probe.steps[0].held);
		EXPECT_EQ(0x5, probe.steps[1].held);
		EXPECT_EQ(0x4, probe.steps[2].held);
		EXPECT_EQ(0x0, probe.steps[3].held);
	}
}

TEST_F(device, reentry_is_reported_with_the_call_site)
{
	EACH_CONTEXT(context) {
		struct locklab_probe probe = play(_metadata, self->fd, context, 0, "aaA");

		EXPECT_EQ(1, found(&probe.verdict, "reentry"));
		EXPECT_NE(NULL,
			  strstr(probe.verdict.findings[0].first, "since masking_probe_core.cpp:"));
		EXPECT_EQ(context != LOCKLAB_HARDIRQ, probe.steps[2].irq_enabled);
	}
}

TEST_F(device, release_by_a_non_holder_is_reported_and_refused)
{
	EACH_CONTEXT(context) {
		struct locklab_probe probe = play(_metadata, self->fd, context, 0, "aB");

		EXPECT_EQ(1, found(&probe.verdict, "release_by_non_holder"));
		EXPECT_FALSE(probe.steps[1].irq_enabled);
	}
}

TEST_F(device, nothing_stays_held_or_masked_across_the_return)
{
	play(_metadata, self->fd, LOCKLAB_TASK, 0, "abcd+++");
	EXPECT_TRUE(play(_metadata, self->fd, LOCKLAB_TASK, 0, "aA").steps[1].irq_enabled);
}

TEST_F(device, bad_scripts_are_refused)
{
	struct locklab_probe cases[] = {
		{ .context = LOCKLAB_CONTEXTS },
		{ .flags = ~0U },
		{ .steps[31].action = 0xff },
		{ .steps[0] = { LOCKLAB_PROBE_LOCK, LOCKLAB_PROBE_LOCKS } },
	};

	for (int i = 0; i < ARRAY_SIZE(cases); i++)
		EXPECT_EQ(EINVAL, call(self->fd, LOCKLAB_IOC_PROBE, &cases[i]));
}

TEST_HARNESS_MAIN
