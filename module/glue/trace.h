/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LOCKLAB_TRACE_H
#define LOCKLAB_TRACE_H

#include <trace/events/lock.h>

#include "compat.h"
#include "events.h"
#include "seam.h"

/*
 * Bring the core's flag up to date. Called on each way into the core, and
 * between a worker's batches. It writes only on a change, so the flag's cache
 * line stays shared.
 */
static inline void locklab_trace_refresh(void)
{
	bool wanted = trace_locklab_contend_enabled() || trace_locklab_acquire_enabled() ||
		      trace_locklab_release_enabled() ||
		      (LOCKLAB_CONTENTION_EVENTS && trace_contention_begin_enabled());

	if (READ_ONCE(locklab_tracing) != wanted)
		WRITE_ONCE(locklab_tracing, wanted);
}

#endif /* LOCKLAB_TRACE_H */
