// SPDX-License-Identifier: GPL-2.0-only
/* Defines the tracepoints, and fires those of the core's locks. */
#include <linux/cache.h>

#include "trace.h"

#define CREATE_TRACE_POINTS
#include "events.h"

bool locklab_tracing __read_mostly;

void locklab_trace_contend(const char *name, u32 index)
{
	trace_locklab_contend(name, index);
}

void locklab_trace_acquire(const char *name, u32 index)
{
	trace_locklab_acquire(name, index);
}

void locklab_trace_release(const char *name, u32 index)
{
	trace_locklab_release(name, index);
}

/* The kernel's own pair, which `perf lock contention` reads. */
void locklab_contention_begin(void *lock, bool sleeps)
{
	if (LOCKLAB_CONTENTION_EVENTS)
		trace_contention_begin(lock, sleeps ? LCB_F_MUTEX : LCB_F_SPIN);
}

void locklab_contention_end(void *lock, bool acquired)
{
	if (LOCKLAB_CONTENTION_EVENTS)
		trace_contention_end(lock, acquired ? 0 : -ETIMEDOUT);
}
