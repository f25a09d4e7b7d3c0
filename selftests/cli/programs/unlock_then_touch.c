// SPDX-License-Identifier: GPL-2.0-only
//
// Right as it stands. With -DBUG, unlock reads the lock after releasing it, when the next holder
// may have freed it.
#include <pthread.h>
#include <stdlib.h>

struct object {
	int held, waiters, users;
};

static void *drop(void *argument)
{
	struct object *it = argument;
	int last;

	while (__atomic_exchange_n(&it->held, 1, __ATOMIC_ACQUIRE))
		while (__atomic_load_n(&it->held, __ATOMIC_RELAXED))
			;
	last = --it->users == 0;
	__atomic_store_n(&it->held, 0, __ATOMIC_RELEASE);
#ifdef BUG
	if (__atomic_load_n(&it->waiters, __ATOMIC_RELAXED))
		return NULL;
#endif
	if (last)
		free(it);
	return NULL;
}

int main(void)
{
	struct object *it = malloc(sizeof(*it));
	pthread_t a, b;

	it->held = 0;
	it->waiters = 0;
	it->users = 2;
	pthread_create(&a, NULL, drop, it);
	pthread_create(&b, NULL, drop, it);
	pthread_join(a, NULL);
	pthread_join(b, NULL);
	return 0;
}
