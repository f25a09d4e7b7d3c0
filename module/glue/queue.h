/* SPDX-License-Identifier: GPL-2.0-only */
/* The request queue, for the two ways of submitting to it. */
#ifndef LOCKLAB_QUEUE_H
#define LOCKLAB_QUEUE_H

#include <linux/completion.h>
#include <linux/fs.h>
#include <linux/refcount.h>

#include "queue_core.h"

/*
 * A request. The queue holds one reference and the submitter another, since a
 * submitter that is killed leaves its request to be served.
 */
struct locklab_pending {
	struct locklab_core_request core;
	refcount_t refs;
	struct locklab_request result;
	int status;

	/* Called once, in softirq context, with @result and @status final. */
	void (*notify)(struct locklab_pending *pending);
	struct completion done;
};

#endif /* LOCKLAB_QUEUE_H */
