// SPDX-License-Identifier: GPL-2.0-only
/* A reader-writer lock, a sequence lock and a stack in C. Each is right, and wrong with -DBUG. */
#include <locklab/c_lock.h>
#include <stdatomic.h>

#ifdef BUG
#define RELEASE memory_order_relaxed
#else
#define RELEASE memory_order_release
#endif

static void add_if_even(atomic_uint *word, unsigned int most, unsigned int amount)
{
	unsigned int seen;

	do {
		seen = atomic_load_explicit(word, memory_order_relaxed);
	} while (seen % 2 || seen > most ||
		 !atomic_compare_exchange_strong(word, &seen, seen + amount));
}

#define write_lock(word) add_if_even(word, 0, 1)
#define write_unlock(word) atomic_store(word, 0)
#define read_lock(word) add_if_even(word, ~0U, 2)
#define read_unlock(word) atomic_fetch_sub_explicit(word, 2, RELEASE)
LOCKLAB_C_RW_LOCK(c_rwlock, atomic_uint, LOCKLAB_NO_INIT, write_lock, write_unlock, read_lock,
		  read_unlock);

static void begin_write(atomic_uint *count)
{
	add_if_even(count, ~0U, 1);
	atomic_thread_fence(RELEASE);
}

static bool is_valid(atomic_uint *count, unsigned int began)
{
	atomic_thread_fence(memory_order_acquire);
	return began % 2 == 0 && atomic_load_explicit(count, memory_order_relaxed) == began;
}

#define end_write(count) atomic_fetch_add(count, 1)
LOCKLAB_C_SEQLOCK(c_seqlock, atomic_uint, LOCKLAB_NO_INIT, begin_write, end_write, atomic_load,
		  is_valid);

struct stack {
	atomic_uint busy;
	int count;
	long values[3];
};

static bool push(struct stack *it, long value)
{
	bool fits;

	write_lock(&it->busy);
	fits = it->count < 3;
	if (fits)
		it->values[it->count++] = value;
	write_unlock(&it->busy);
	return fits;
}

static bool pop(struct stack *it, long *value)
{
	bool any;

	write_lock(&it->busy);
	any = it->count > 0;
	if (any)
		*value = it->values[--it->count];
	atomic_store_explicit(&it->busy, 0, RELEASE);
	return any;
}

LOCKLAB_C_STACK(c_stack, struct stack, LOCKLAB_NO_INIT, push, pop);
