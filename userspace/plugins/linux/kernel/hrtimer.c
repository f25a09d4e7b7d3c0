// SPDX-License-Identifier: GPL-2.0-only
/* High-resolution timers. Every clock is the monotonic one. */
#include "source.h"

static const struct source_kind hrtimer_kinds[2];

static void start_hrtimer(struct source *source, int cpu)
{
	struct hrtimer *timer = source->object;

	source->not_before = max_t(ktime_t, hrtimer_get_softexpires(timer), 0);
	show_hrtimer_queued(timer, true);
	arm(source, cpu);
}

static void begin_hrtimer(struct source *source, struct call *call)
{
	struct hrtimer *timer = source->object;

	tell("runs the hrtimer", timer);
	show_hrtimer_queued(timer, false);
	call->function = ACCESS_PRIVATE(timer, function);
	call->argument = timer->base;
	timer->base->running = timer;
}

static void run_hrtimer(struct source *source, struct call *call)
{
	call->result = ((enum hrtimer_restart(*)(struct hrtimer *))call->function)(source->object);
}

static void end_hrtimer(struct source *source, struct call *call)
{
	((struct hrtimer_clock_base *)call->argument)->running = NULL;
	if (call->result == HRTIMER_RESTART && !source->pending)
		start_hrtimer(source, source->cpu);
}

#define HRTIMER_KIND(its_context) \
	{ \
		.if_unloaded = "an hrtimer can still run after module_exit", \
		.context = (its_context), .begin = begin_hrtimer, .run = run_hrtimer, \
		.end = end_hrtimer, \
	}

static const struct source_kind hrtimer_kinds[2] = { HRTIMER_KIND(LOCKLAB_IN_HARDIRQ),
						     HRTIMER_KIND(LOCKLAB_IN_SOFTIRQ) };

static struct source *find_hrtimer(const struct hrtimer *timer)
{
	return find_source(timer, &hrtimer_kinds[timer->is_soft]);
}

void __weak hrtimer_start_range_ns(struct hrtimer *timer, ktime_t time, u64 range,
				   const enum hrtimer_mode mode)
{
	struct source *source = lock_source(source_of(timer, &hrtimer_kinds[timer->is_soft]));

	tell("starts the hrtimer", timer);
	hrtimer_set_expires_range_ns(timer,
				     mode & HRTIMER_MODE_REL ?
					     ktime_add_safe(time, (ktime_t)locklab_linux_clock()) :
					     time,
				     range);
	start_hrtimer(source, mode & HRTIMER_MODE_PINNED ? locklab_linux_cpu() : LOCKLAB_ANY_CPU);
	unlock_source(source);
}

static int cancel_hrtimer(struct hrtimer *timer, struct source *source)
{
	int result = source && source->running ? -1 : disarm(source);

	tell(result < 0 ? "fails to cancel the hrtimer" : "cancels the hrtimer", timer);
	if (result > 0)
		show_hrtimer_queued(timer, false);
	unlock_source(source);
	return result;
}

int __weak hrtimer_try_to_cancel(struct hrtimer *timer)
{
	return cancel_hrtimer(timer, lock_source(find_hrtimer(timer)));
}

int __weak hrtimer_cancel(struct hrtimer *timer)
{
	return cancel_hrtimer(timer, lock_resting_source(find_hrtimer(timer)));
}

bool __weak hrtimer_active(const struct hrtimer *timer)
{
	struct source *source = lock_source(find_hrtimer(timer));
	bool is_active = source && (source->pending || source->running);

	unlock_source(source);
	return is_active;
}

u64 __weak hrtimer_forward(struct hrtimer *timer, ktime_t now, ktime_t interval)
{
	ktime_t late = now - hrtimer_get_expires(timer);
	u64 overruns;

	if (late < 0)
		return 0;
	require(!hrtimer_is_queued(timer), "misuse", "it forwards an hrtimer that is queued");
	interval = max_t(ktime_t, interval, 1);
	overruns = late / interval + 1;
	hrtimer_add_expires_ns(timer, overruns * interval);
	return overruns;
}

ktime_t __weak ktime_add_safe(const ktime_t one, const ktime_t other)
{
	ktime_t sum;

	return check_add_overflow(one, other, &sum) ? KTIME_MAX : sum;
}
