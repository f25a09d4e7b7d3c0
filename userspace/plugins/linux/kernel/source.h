/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A source is anything whose function the kernel calls later: a timer, a tasklet, a work item, an
 * interrupt or an RCU callback.
 *
 *             arm                its thread takes it
 *   idle  ---------->  pending  -------------------->  running  ----->  idle, or pending again
 *         <----------
 *            cancel
 *
 * Each has a thread of the checker's, which stands for any other CPU. So it may run at any step
 * after it has been armed, and never beside itself. interrupt_task() runs it on the same CPU.
 */
#ifndef LOCKLAB_KERNEL_SOURCE_H
#define LOCKLAB_KERNEL_SOURCE_H

#include "internal.h"

struct source;

/* One run. It has all that the run needs, since the function may free its object. */
struct call {
	void *function;
	void *argument;
	unsigned long flags;
	int result;
};

/**
 * struct source_kind - what makes a source a timer, say
 * @if_unloaded: the verdict if it can run after module_exit; NULL if it runs none of the module
 * @context: that it runs in
 * @prepare: waits for what an unprepared source needs before it can run
 * @prepared: optional: after that
 * @begin: takes the call from the object
 * @run: makes it
 * @end: optional: afterwards
 *
 * All but @prepare and @run are called with the source locked.
 */
struct source_kind {
	const char *if_unloaded;
	int context;
	void (*prepare)(struct source *source);
	void (*prepared)(struct source *source);
	void (*begin)(struct source *source, struct call *call);
	void (*run)(struct source *source, struct call *call);
	void (*end)(struct source *source, struct call *call);
};

struct source {
	void *object; /* these two never change */
	const struct source_kind *kind;
	u32 state; /* the lock of all the rest, and a summary of it for those who wait */

	u32 line_lock; /* see irq.c */

	bool pending;
	bool running;
	bool unprepared;
	bool held_back; /* by an ordered workqueue */
	bool delayed; /* so a flush does not wait for it */
	bool unloaded;
	int disabled;
	int cpu;
	u32 runs; /* see arm() */
	u32 finished;
	u64 not_before;
	struct task_struct *runner;
	void *owner; /* its workqueue, or its RCU domain */
	struct call call; /* for a kind whose object does not have it */
};

static struct source sources[MOST_SOURCES];
static int source_count;

#define for_each_source(each, of_kind) \
	for (struct source *each = sources; each < sources + source_count; each++) \
		if (each->kind != (of_kind)) { \
		} else

/* The first gives NULL if nothing has ever armed that object. */
static struct source *find_source(const void *object, const struct source_kind *kind);
static struct source *source_of(void *object, const struct source_kind *kind);

/* Each returns its source, and does nothing with NULL. The second waits until it is not running. */
static struct source *lock_source(struct source *source);
static struct source *lock_resting_source(struct source *source);
static void unlock_source(struct source *source);

/* The kernel's own locks. They are held for a moment, with no interrupt. */
static void lock_word(u32 *word);
static void unlock_word(u32 *word, u32 state);

/* These two take a locked source, and are true if it was pending. */
static bool arm(struct source *source, int cpu);
static bool disarm(struct source *source);

/* Unlocks it, and waits for the runs that it had begun or was to make. False if it had none. */
static bool unlock_and_flush(struct source *source);

static void require_nothing_pending(const void *block);
static void find_sources(void);
static void start_sources(void);
static void interrupt_task(int least_context);
static void unload_sources(void);

#endif
