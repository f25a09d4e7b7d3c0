/* SPDX-License-Identifier: GPL-2.0-only */
/* Between queue.c and structures/request_queue.hpp, which queue_core.cpp instantiates. */
#ifndef LOCKLAB_QUEUE_CORE_H
#define LOCKLAB_QUEUE_CORE_H

#include "locklab.h"

#ifdef __cplusplus
extern "C" {
#endif

struct locklab_queue;
struct locklab_core_queue;

/* Room for the core's part of a request. */
struct locklab_core_request {
	__u64 words[10];
};

/* Checks every field, fills in the defaults, and bounds the depth. */
int locklab_core_queue_check(struct locklab_queue_config *config);
struct locklab_core_queue *locklab_core_queue_create(const struct locklab_queue_config *config,
						     struct locklab_queue *device, __u32 cpus);
void locklab_core_queue_destroy(struct locklab_core_queue *queue);

/* These two give -EDEADLK if the lock failed. submit() gives -EAGAIN if the queue is full. */
int locklab_core_queue_submit(struct locklab_core_queue *queue,
			      struct locklab_core_request *request);
int locklab_core_queue_interrupt(struct locklab_core_queue *queue);

/* Returns how many it has delivered. */
__u64 locklab_core_queue_complete(struct locklab_core_queue *queue);
void locklab_core_queue_abandon(struct locklab_core_queue *queue);
bool locklab_core_queue_has_room(const struct locklab_core_queue *queue);

/* Reads the verdict only if @status has LOCKLAB_QUEUE_STOPPED. */
void locklab_core_queue_status(const struct locklab_core_queue *queue,
			       struct locklab_queue_status *status);

/* Fills in the places and times of a completed request; false if it was not served. */
bool locklab_core_request_read(const struct locklab_core_request *request,
			       struct locklab_request *out);

/*
 * The device, which the core calls. All come under the queue's lock, but for
 * deliver(), and raise_softirq() from abandon().
 */
void locklab_queue_interrupt_at(struct locklab_queue *queue, __u64 when_ns);
void locklab_queue_raise_softirq(struct locklab_queue *queue);
void locklab_queue_submitted(struct locklab_core_request *request, __u64 sequence);
void locklab_queue_served(struct locklab_core_request *request, __u64 sequence);
void locklab_queue_deliver(struct locklab_core_request *request);

#ifdef __cplusplus
}
#endif

#endif /* LOCKLAB_QUEUE_CORE_H */
