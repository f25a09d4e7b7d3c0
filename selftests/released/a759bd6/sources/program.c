// SPDX-License-Identifier: GPL-2.0-only
/* Hands a value to a thread. -DRACE races on it, and -DOPAQUE makes a call that has no model. */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

static atomic_int ready;
static int value;

static void *receive(void *unused)
{
	if (atomic_load_explicit(&ready, memory_order_acquire))
		assert(value == 1);
	return unused;
}

int main(void)
{
	pthread_t other;

	pthread_create(&other, NULL, receive, NULL);
	value = 1;
#ifdef RACE
	atomic_store_explicit(&ready, 1, memory_order_relaxed);
#else
	atomic_store_explicit(&ready, 1, memory_order_release);
#endif
#ifdef OPAQUE
	sync();
#endif
	return pthread_join(other, NULL);
}
