// SPDX-License-Identifier: GPL-2.0-only
//
// Right as it stands. With -DBUG it has no fences, and a torn pair passes the reader's test.
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>

#ifdef BUG
#define FENCE(order)
#else
#define FENCE(order) atomic_thread_fence(order)
#endif

static atomic_uint version, left, right;

static void *writer(void *unused)
{
	atomic_store_explicit(&version, 1, memory_order_relaxed);
	FENCE(memory_order_release);
	atomic_store_explicit(&left, 7, memory_order_relaxed);
	atomic_store_explicit(&right, 7, memory_order_relaxed);
	atomic_store_explicit(&version, 2, memory_order_release);
	return unused;
}

int main(void)
{
	pthread_t thread;
	unsigned int before, a, b;

	pthread_create(&thread, NULL, writer, NULL);
	do {
		before = atomic_load_explicit(&version, memory_order_acquire);
		a = atomic_load_explicit(&left, memory_order_relaxed);
		b = atomic_load_explicit(&right, memory_order_relaxed);
		FENCE(memory_order_acquire);
	} while ((before & 1) || before != atomic_load_explicit(&version, memory_order_relaxed));
	assert(a == b);
	pthread_join(thread, NULL);
	return 0;
}
