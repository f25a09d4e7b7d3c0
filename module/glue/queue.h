/* SPDX-License-Identifier: GPL-2.0-only */
/* The request queue, for the two ways of submitting to it. */
#ifndef LOCKLAB_QUEUE_H
#define LOCKLAB_QUEUE_H

#include <linux/fs.h>
#include <linux/refcount.h>

#include "queue_core.h"

/*
 * A request, at the start of a kmalloc() block. It has two references, one for
 * its delivery and one for its submitter, who may be killed and leave first.
 */
struct locklab_pending {
	struct locklab_core_request core;
	refcount_t refs;
	struct locklab_request result;
	int status;

	/* Called once, with @result and @status final. It must not sleep. */
	void (*notify)(struct locklab_pending *pending);
};

/* @pending is zeroed. Fails if @request is invalid. */
int locklab_pending_init(struct locklab_pending *pending, const struct locklab_request *request,
			 void (*notify)(struct locklab_pending *pending));
void locklab_pending_deliver(struct locklab_pending *pending);
void locklab_pending_put(struct locklab_pending *pending);

struct locklab_queue *locklab_queue_of(struct file *file);

/* Never sleeps. On success the queue will deliver @pending. */
int locklab_queue_try_submit(struct locklab_queue *queue, struct locklab_pending *pending);

#endif /* LOCKLAB_QUEUE_H */
