// SPDX-License-Identifier: GPL-2.0-only
/* A correct subject, or with -DEVERY_FORM one for each macro of <locklab/c_lock.h>. */
#include <stdatomic.h>

#include <locklab/c_lock.h>

/* The count is odd while the lock is held. */
struct lock {
	atomic_ulong count;
	bool full;
	long value;
};

static bool try_take(struct lock *it)
{
	return !(atomic_fetch_or(&it->count, 1) & 1);
}

static void take(struct lock *it)
{
	while (!try_take(it))
		;
	atomic_thread_fence(memory_order_release);
}

static void give(struct lock *it)
{
	atomic_fetch_add(&it->count, 1);
}

static unsigned long begin(struct lock *it)
{
	return atomic_load(&it->count);
}

static bool valid(struct lock *it, unsigned long began)
{
	atomic_thread_fence(memory_order_acquire);
	return !(began & 1) && atomic_load(&it->count) == began;
}

static void take_with(struct lock *it, int *node)
{
	take(it);
}

static void give_with(struct lock *it, int *node)
{
	give(it);
}

/* With room for one value, it is a stack and a queue. */
static bool push(struct lock *it, long value)
{
	bool fits;

	take(it);
	fits = !it->full;
	if (fits)
		it->value = value;
	it->full = true;
	give(it);
	return fits;
}

static bool pop(struct lock *it, long *value)
{
	bool any;

	take(it);
	any = it->full;
	*value = it->value;
	it->full = false;
	give(it);
	return any;
}

LOCKLAB_C_LOCK(plain, struct lock, LOCKLAB_NO_INIT, take, give);
#ifdef EVERY_FORM
LOCKLAB_C_TRY_LOCK(with_try, struct lock, LOCKLAB_NO_INIT, take, give, try_take);
LOCKLAB_C_RW_LOCK(with_readers, struct lock, LOCKLAB_NO_INIT, take, give, take, give);
LOCKLAB_C_SEQLOCK(with_sequence, struct lock, LOCKLAB_NO_INIT, take, give, begin, valid);
LOCKLAB_C_QUEUE_LOCK(with_nodes, struct lock, int, LOCKLAB_NO_INIT, take_with, give_with);
LOCKLAB_C_STACK(as_stack, struct lock, LOCKLAB_NO_INIT, push, pop);
LOCKLAB_C_QUEUE(as_queue, struct lock, LOCKLAB_NO_INIT, push, pop);
#endif
