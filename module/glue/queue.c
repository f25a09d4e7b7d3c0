// SPDX-License-Identifier: GPL-2.0-only
/*
 * The request queue's device: a hard hrtimer is its interrupt, and a tasklet its
 * softirq. The queue itself is structures/request_queue.hpp.
 */
#include <linux/completion.h>
#include <linux/interrupt.h>
#include <linux/rcupdate.h>
#include <linux/slab.h>

#include "compat.h"
#include "device.h"
#include "experiment.h"
#include "lockdep.h"
#include "queue.h"
#include "trace.h"

/*
 * From the end of one interrupt to the next: what keeps a flood from owning the
 * CPU. While requests come faster than interrupts, the gap grows to REST_FACTOR
 * times what the last interrupt and its softirq cost.
 */
#define MIN_INTERRUPT_GAP_NS (10 * NSEC_PER_USEC)
#define MAX_INTERRUPT_GAP_NS (100 * NSEC_PER_USEC)

struct locklab_queue {
	struct locklab_experiment experiment;
	struct locklab_core_queue *core;
	struct hrtimer timer;
	struct tasklet_struct softirq;
	bool closed; /* read under RCU, so that the end can wait for submitters */

	u64 interrupts; /* this and the next are written by the timer's callback */
	u64 interrupted_at_ns;
	u64 rest_ns; /* written by the softirq */
	u64 quiet_until_ns; /* under the queue's lock */
};

static struct locklab_queue *to_queue(struct locklab_experiment *experiment)
{
	return container_of(experiment, struct locklab_queue, experiment);
}

static struct locklab_pending *to_pending(struct locklab_core_request *request)
{
	return container_of(request, struct locklab_pending, core);
}

int locklab_pending_init(struct locklab_pending *pending, const struct locklab_request *request,
			 void (*notify)(struct locklab_pending *pending))
{
	refcount_set(&pending->refs, 2);
	pending->result.tag = request->tag;
	pending->notify = notify;
	return request->flags ? -EINVAL : 0;
}

void locklab_pending_put(struct locklab_pending *pending)
{
	if (refcount_dec_and_test(&pending->refs))
		kfree(pending);
}

void locklab_pending_deliver(struct locklab_pending *pending)
{
	pending->notify(pending);
	locklab_pending_put(pending);
}

void locklab_queue_interrupt_at(struct locklab_queue *queue, u64 when_ns)
{
	hrtimer_start(&queue->timer, ns_to_ktime(max(when_ns, queue->quiet_until_ns)),
		      HRTIMER_MODE_ABS_HARD);
}

/* The interrupt's work is done. */
void locklab_queue_raise_softirq(struct locklab_queue *queue)
{
	tasklet_schedule(&queue->softirq);
	queue->quiet_until_ns =
		ktime_get_ns() +
		clamp_t(u64, READ_ONCE(queue->rest_ns), MIN_INTERRUPT_GAP_NS, MAX_INTERRUPT_GAP_NS);
}

void locklab_queue_submitted(struct locklab_core_request *request, u64 sequence)
{
	trace_locklab_submit(sequence, to_pending(request)->result.tag);
}

void locklab_queue_served(struct locklab_core_request *request, u64 sequence)
{
	struct locklab_request *result = &to_pending(request)->result;

	result->contexts |= BIT(locklab_context());
	trace_locklab_interrupt(sequence, result->tag);
}

void locklab_queue_deliver(struct locklab_core_request *request)
{
	struct locklab_pending *pending = to_pending(request);
	struct locklab_request *result = &pending->result;

	pending->status = locklab_core_request_read(request, result) ? 0 : -ECANCELED;
	result->contexts |= BIT(locklab_context());
	trace_locklab_complete(result->sequence, result->tag);
	locklab_pending_deliver(pending);
}

static enum hrtimer_restart queue_interrupt(struct hrtimer *timer)
{
	struct locklab_queue *queue = container_of(timer, struct locklab_queue, timer);

	if (READ_ONCE(queue->closed))
		return HRTIMER_NORESTART;

	WRITE_ONCE(queue->interrupts, queue->interrupts + 1);
	WRITE_ONCE(queue->interrupted_at_ns, ktime_get_ns());
	locklab_trace_refresh();
	if (locklab_core_queue_interrupt(queue->core))
		locklab_experiment_end_soon(&queue->experiment);

	/* If there is more to do, the core has started the timer under its lock. */
	return HRTIMER_NORESTART;
}

static void queue_softirq(struct tasklet_struct *tasklet)
{
	struct locklab_queue *queue = from_tasklet(queue, tasklet, softirq);
	u64 began = READ_ONCE(queue->interrupted_at_ns);
	bool flooded = locklab_core_queue_complete(queue->core) > 1;

	WRITE_ONCE(queue->rest_ns, flooded ? REST_FACTOR * (ktime_get_ns() - began) : 0);
	if (wq_has_sleeper(&queue->experiment.wait))
		wake_up_poll(&queue->experiment.wait, EPOLLOUT | EPOLLWRNORM);
}

static void queue_quiesce(struct locklab_experiment *experiment)
{
	struct locklab_queue *queue = to_queue(experiment);

	/* Submitters and the timer's callback are both RCU readers. */
	WRITE_ONCE(queue->closed, true);
	synchronize_rcu();
	hrtimer_cancel(&queue->timer);

	local_bh_disable();
	locklab_core_queue_abandon(queue->core);
	local_bh_enable();
	tasklet_kill(&queue->softirq);
}

static __poll_t queue_poll(struct locklab_experiment *experiment)
{
	return locklab_core_queue_has_room(to_queue(experiment)->core) ? EPOLLOUT | EPOLLWRNORM : 0;
}

static void queue_free(struct locklab_experiment *experiment)
{
	struct locklab_queue *queue = to_queue(experiment);

	locklab_core_queue_destroy(queue->core);
	kfree(queue);
}

static const struct locklab_experiment_ops queue_ops = {
	.quiesce = queue_quiesce,
	.poll = queue_poll,
	.free = queue_free,
};

struct locklab_queue *locklab_queue_of(struct file *file)
{
	struct locklab_experiment *experiment = locklab_experiment_of(file);

	return experiment && experiment->ops == &queue_ops ? to_queue(experiment) : NULL;
}

int locklab_queue_start(struct file *file, void *arg)
{
	struct locklab_queue_config *config = arg;
	struct locklab_queue *queue;
	int err;

	err = locklab_core_queue_check(config);
	if (!err)
		err = locklab_experiment_claim(file, config->error);
	if (err)
		return err;

	locklab_lockdep_expect_misuse(false);
	queue = kzalloc(sizeof(*queue), GFP_KERNEL_ACCOUNT);
	if (queue)
		queue->core = locklab_core_queue_create(config, queue, nr_cpu_ids);
	if (!queue || !queue->core) {
		kfree(queue);
		locklab_release_machine();
		return -ENOMEM;
	}

	locklab_experiment_init(&queue->experiment, &queue_ops);
	hrtimer_setup(&queue->timer, queue_interrupt, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
	tasklet_setup(&queue->softirq, queue_softirq);
	locklab_experiment_attach(file, &queue->experiment);
	return 0;
}

int locklab_queue_try_submit(struct locklab_queue *queue, struct locklab_pending *pending)
{
	int err = -ESHUTDOWN;

	locklab_trace_refresh();

	rcu_read_lock();
	if (!READ_ONCE(queue->closed))
		err = locklab_core_queue_submit(queue->core, &pending->core);
	rcu_read_unlock();

	if (err != -EDEADLK)
		return err;
	locklab_experiment_end_soon(&queue->experiment);
	return -ESHUTDOWN;
}

static int wait_for_room(struct locklab_queue *queue)
{
	return wait_event_interruptible(queue->experiment.wait,
					locklab_core_queue_has_room(queue->core) ||
						READ_ONCE(queue->closed));
}

/* A request whose submitter sleeps in the ioctl. */
struct sleeper {
	struct locklab_pending pending;
	struct completion done;
};

static void wake_sleeper(struct locklab_pending *pending)
{
	complete(&container_of(pending, struct sleeper, pending)->done);
}

int locklab_queue_submit(struct file *file, void *arg)
{
	struct locklab_queue *queue = locklab_queue_of(file);
	struct locklab_request *request = arg;
	struct sleeper *sleeper;
	int err;

	if (!queue)
		return -ENXIO;
	sleeper = kzalloc(sizeof(*sleeper), GFP_KERNEL_ACCOUNT);
	if (!sleeper)
		return -ENOMEM;
	init_completion(&sleeper->done);

	err = locklab_pending_init(&sleeper->pending, request, wake_sleeper);
	while (!err) {
		err = locklab_queue_try_submit(queue, &sleeper->pending);
		if (err != -EAGAIN || file->f_flags & O_NONBLOCK)
			break;
		err = wait_for_room(queue);
	}
	if (err) {
		kfree(sleeper);
		return err;
	}

	/* A restarted call would submit twice, so only a fatal signal ends this wait. */
	err = wait_for_completion_killable(&sleeper->done) ? -EINTR : sleeper->pending.status;
	if (!err)
		*request = sleeper->pending.result;
	locklab_pending_put(&sleeper->pending);
	return err;
}

int locklab_queue_status(struct file *file, void *arg)
{
	struct locklab_queue *queue = locklab_queue_of(file);
	struct locklab_queue_status *status = arg;

	if (!queue)
		return -ENXIO;
	if (hrtimer_active(&queue->timer))
		status->flags |= LOCKLAB_QUEUE_ARMED;
	if (locklab_experiment_ended(&queue->experiment))
		status->flags |= LOCKLAB_QUEUE_STOPPED;
	status->interrupts = READ_ONCE(queue->interrupts);
	locklab_core_queue_status(queue->core, status);
	return 0;
}
