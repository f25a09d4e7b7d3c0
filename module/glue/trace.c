// SPDX-License-Identifier: GPL-2.0-only
/* Defines the tracepoints, and fires those of the core's locks. */
#include <linux/cache.h>

#define CREATE_TRACE_POINTS
#include "trace.h"

bool locklab_tracing __read_mostly;

void locklab_trace_contend(const char *name, u32 index)
{
	trace_locklab_contend(name, index);
}

void locklab_trace_acquire(const char *name, u32 index, bool contended)
{
	trace_locklab_acquire(name, index);
}

void locklab_trace_release(const char *name, u32 index)
{
	trace_locklab_release(name, index);
}
