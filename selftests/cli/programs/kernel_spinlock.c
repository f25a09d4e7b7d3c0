// SPDX-License-Identifier: GPL-2.0-only
/* Three CPUs on one of Linux's own spinlocks, from the tree that -I names. */
#include <assert.h>
#include <pthread.h>

#ifdef TICKET
#include <include/asm-generic/spinlock.h>
#else
#include <kernel/locking/qspinlock.c>
#endif

static arch_spinlock_t lock = __ARCH_SPIN_LOCK_UNLOCKED;
static int count;

/* One comes back, since it takes four arrivals for a waiter to queue behind another. */
static void *contend(void *id)
{
	for (int left = id ? 1 : 2; left; left--) {
		arch_spin_lock(&lock);
		count++;
		arch_spin_unlock(&lock);
	}
	return NULL;
}

int main(void)
{
	pthread_t cpus[3];

	for (long i = 0; i < 3; i++)
		pthread_create(&cpus[i], NULL, contend, (void *)i);
	for (int i = 0; i < 3; i++)
		pthread_join(cpus[i], NULL);
	assert(count == 4);
	return 0;
}
