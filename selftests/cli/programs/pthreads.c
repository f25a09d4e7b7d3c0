// SPDX-License-Identifier: GPL-2.0-only
/*
 * Small programs on POSIX threads, chosen by -DCASE=name. Each is right as it stands. With -DBUG it
 * has the fault that its comment starts with, and a line that the check must name is marked.
 */
#include <assert.h>
#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#ifdef BUG
enum { bug = 1 };
#else
enum { bug = 0 };
#endif

static pthread_mutex_t first = PTHREAD_MUTEX_INITIALIZER, second = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static pthread_rwlock_t shared = PTHREAD_RWLOCK_INITIALIZER;
static sem_t posted;
static int data, ready;
static atomic_int word;
static volatile int signal_flag, payload;
static _Thread_local int own = 5;

/* data_race */
void *counter(void *id)
{
	if (!bug || id)
		pthread_mutex_lock(&first);
	data++; /* counter */
	if (!bug || id)
		pthread_mutex_unlock(&first);
	return NULL;
}

/* deadlock */
void *two_locks(void *id)
{
	pthread_mutex_lock(bug && id ? &second : &first);
	pthread_mutex_lock(bug && id ? &first : &second); /* two_locks */
	pthread_mutex_unlock(&first);
	pthread_mutex_unlock(&second);
	return NULL;
}

/* lost_wakeup */
void *signal_first(void *id)
{
	pthread_mutex_lock(&first);
	if (id) {
		ready = 1;
		pthread_cond_signal(&changed);
	} else {
		if (bug)
			pthread_cond_wait(&changed, &first); /* signal_first */
		while (!ready)
			pthread_cond_wait(&changed, &first);
	}
	pthread_mutex_unlock(&first);
	return NULL;
}

/* assertion: a wait may end for no reason */
void *if_for_while(void *id)
{
	pthread_mutex_lock(&first);
	if (id) {
		ready = 1;
		pthread_cond_broadcast(&changed);
	}
	for (int tries = 0; !ready && !(bug && tries); tries++)
		pthread_cond_wait(&changed, &first);
	assert(ready); /* if_for_while */
	pthread_mutex_unlock(&first);
	return NULL;
}

/* data_race */
void *semaphore(void *id)
{
	if (id) {
		sem_wait(&posted);
		printf("%d\n", data);
		return NULL;
	}
	if (bug)
		sem_post(&posted);
	data = 1; /* semaphore */
	sem_post(&posted);
	return NULL;
}

/* data_race: a reader writes */
void *readers(void *id)
{
	if (bug)
		pthread_rwlock_rdlock(&shared);
	else
		pthread_rwlock_wrlock(&shared);
	data++; /* readers */
	pthread_rwlock_unlock(&shared);
	return NULL;
}

/* lost_wakeup: it wakes before it stores */
void *futex(void *id)
{
	if (!id) {
		while (!atomic_load(&word))
			syscall(SYS_futex, &word, FUTEX_WAIT_PRIVATE, 0, NULL); /* futex */
		return NULL;
	}
	if (!bug)
		atomic_store(&word, 1);
	syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1);
	atomic_store(&word, 1);
	return NULL;
}

/* double_free */
void *last_out(void *id)
{
	static _Atomic(int *) block;
	int *none = NULL, *made = malloc(sizeof(*made));

	if (!atomic_compare_exchange_strong(&block, &none, made))
		free(made);
	if (bug ? (atomic_fetch_add(&word, 1), word == 2) : atomic_fetch_add(&word, 1) == 1)
		free(block); /* last_out */
	return NULL;
}

/* assertion: volatile orders nothing */
void *volatile_flag(void *id)
{
	if (id) {
		payload = 7;
		if (!bug)
			__sync_synchronize();
		signal_flag = 1;
		return NULL;
	}
	for (volatile int delay = 0; delay < 1000; delay++)
		;
	while (!signal_flag)
		sched_yield();
	__sync_synchronize();
	assert(payload == 7); /* volatile_flag */
	return NULL;
}

/* data_race: a loop on an ordinary variable, which the compiler reads once */
void *plain_flag(void *id)
{
	if (id && bug)
		ready = 1; /* plain_flag */
	while (bug && !ready)
		;
	return NULL;
}

/* stuck */
void *never_set(void *id)
{
	if (id)
		atomic_store(&word, bug ? 2 : 1);
	while (atomic_load(&word) != 1) /* never_set */
		;
	return NULL;
}

/* assertion: each thread has its own */
void *per_thread(void *id)
{
	own += 1 + bug;
	assert(own == 6); /* per_thread */
	return NULL;
}

/* assertion: a loop that is longer than a wait would be followed for */
void *ten_times(void *id)
{
	for (int i = 0; i < (id ? 10 : 1); i++) {
		if (bug)
			atomic_store(&word, atomic_load(&word) + 1);
		else
			atomic_fetch_add(&word, 1);
	}
	if (atomic_fetch_add(&word, 100) >= 100)
		assert(word == 211); /* ten_times */
	return NULL;
}

/* assertion: a __sync update is a full barrier */
void *full_barrier(void *id)
{
	static volatile int flags[2];

	if (bug)
		flags[!id] = 1;
	else
		__sync_fetch_and_add(&flags[!id], 1);
	if (!flags[!!id])
		assert(!atomic_exchange(&word, 1)); /* full_barrier */
	return NULL;
}

/* assertion: a wait may time out, however long it allows */
void *patient(void *id)
{
	static volatile int done;
	const time_t began = time(NULL);

	while (!id && bug && !done)
		assert(time(NULL) - began < 3600); /* patient */
	done = 1;
	return NULL;
}

/* assertion */
void *uncancellable(void *id)
{
	static volatile int done;
	int before;

	while (!id && !done) {
		pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &before);
		assert(before == PTHREAD_CANCEL_ENABLE); /* uncancellable */
		if (!bug)
			pthread_setcancelstate(before, NULL);
	}
	done = 1;
	return NULL;
}

/* data_race */
void *printing(void *id)
{
	static char text[8];

	if (!bug)
		pthread_mutex_lock(&first);
	if (id)
		snprintf(text, sizeof(text), "%d", 42); /* printing */
	else
		printf("%f %s\n", 1.5, text);
	if (!bug)
		pthread_mutex_unlock(&first);
	return NULL;
}

int main(void)
{
	pthread_t threads[2];

	sem_init(&posted, 0, 0);
	for (long id = 0; id < 2; id++)
		pthread_create(&threads[id], NULL, CASE, (void *)id);
	for (int id = 0; id < 2; id++)
		pthread_join(threads[id], NULL);
	return 0;
}
