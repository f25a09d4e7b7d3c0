// SPDX-License-Identifier: GPL-2.0-only
/* Completions and semaphores. Each is only its count, which complete_all() sets to UINT_MAX for good. */
#include <linux/semaphore.h>

#include "internal.h"

static locklab_word counted(locklab_word old, locklab_word change)
{
	return old == UINT_MAX || (!old && change != 1) ? old : old + change;
}

static bool try_to_count_down(unsigned int *count)
{
	return hidden_update(*count, ACQUIRE, counted, -1);
}

static void count_up(unsigned int *count, const char *text)
{
	tell(text, count);
	hidden_update(*count, RELEASE, counted, 1);
}

struct countdown {
	unsigned int *count;
	int state;
	bool is_interrupted;
};

static bool has_counted_down(void *argument)
{
	struct countdown *it = argument;

	if (try_to_count_down(it->count))
		return true;
	if (!is_interrupted(it->state))
		return false;
	it->is_interrupted = true;
	return true;
}

/* Returns what is left of the time, or 0, or an error. */
static long count_down(unsigned int *count, long timeout, int state, const char *text)
{
	struct countdown it = { count, state };

	might_sleep();
	if (timeout == MAX_SCHEDULE_TIMEOUT) {
		locklab_linux_await(LOCKLAB_FOR_WAKE_UP, has_counted_down, &it);
	} else if (!has_counted_down(&it)) {
		time_out_after(timeout);
		return 0;
	}
	tell(it.is_interrupted ? "is told to stop, while it waits for" : text, count);
	return it.is_interrupted ? -ERESTARTSYS : timeout ?: 1;
}

static unsigned int *count_of(struct completion *it)
{
	require_initialised(it, COMPLETION_INITIALIZER((*it)));
	return &it->done;
}

void __weak complete(struct completion *it)
{
	count_up(count_of(it), "completes");
}

void __weak complete_all(struct completion *it)
{
	tell("completes all of", count_of(it));
	hidden(EXCHANGE, it->done, UINT_MAX, RELEASE);
}

bool __weak try_wait_for_completion(struct completion *it)
{
	return hidden_load(it->done, RELAXED) && try_to_count_down(&it->done);
}

bool __weak completion_done(struct completion *it)
{
	return hidden_load(it->done, ACQUIRE);
}

#define WAIT_FOR_COMPLETION(suffix, state) \
	PROVIDE(long, wait_for_completion##suffix##_timeout, struct completion *it, long timeout) \
	{ \
		return count_down(count_of(it), timeout, state, "has waited for"); \
	} \
	PROVIDE(int, wait_for_completion##suffix, struct completion *it) \
	{ \
		return min(count_down(count_of(it), MAX_SCHEDULE_TIMEOUT, state, \
				      "has waited for"), \
			   0L); \
	}

WAIT_FOR_COMPLETION(, TASK_UNINTERRUPTIBLE)
WAIT_FOR_COMPLETION(_io, TASK_UNINTERRUPTIBLE)
WAIT_FOR_COMPLETION(_interruptible, TASK_INTERRUPTIBLE)
WAIT_FOR_COMPLETION(_killable, TASK_KILLABLE)

void __weak up(struct semaphore *it)
{
	count_up(&it->count, "ups");
}

int __weak down_timeout(struct semaphore *it, long timeout)
{
	return count_down(&it->count, timeout, TASK_UNINTERRUPTIBLE, "downs") ? 0 : -ETIME;
}

void __weak down(struct semaphore *it)
{
	count_down(&it->count, MAX_SCHEDULE_TIMEOUT, TASK_UNINTERRUPTIBLE, "downs");
}

int __weak down_interruptible(struct semaphore *it)
{
	return count_down(&it->count, MAX_SCHEDULE_TIMEOUT, TASK_INTERRUPTIBLE, "downs") < 0 ?
		       -EINTR :
		       0;
}

int __weak down_killable(struct semaphore *it)
{
	return down_timeout(it, MAX_SCHEDULE_TIMEOUT);
}

int __weak down_trylock(struct semaphore *it)
{
	return !try_to_count_down(&it->count);
}
