// SPDX-License-Identifier: GPL-2.0-only
/* All of <threads.h>. */
#define _GNU_SOURCE
#include <threads.h>

#include "helpers.h"

static mtx_t mutex;
static cnd_t condition;
static tss_t key;
static once_flag once = ONCE_FLAG_INIT;
static int runs, is_ready;

static void count_run(void)
{
	runs++;
}

static void show(void *value)
{
	seen(value);
}

static int fail_to_lock(void *parent)
{
	seen(!!thrd_equal(thrd_current(), *(thrd_t *)parent));
	seen(mtx_trylock(&mutex));
	seen(mtx_timedlock(&mutex, &long_ago));
	seen(tss_get(key));
	seen(tss_set(key, (void *)6));
	call_once(&once, count_run);
	return -5;
}

static int exit_early(void *unused)
{
	thrd_exit(-7);
}

static int announce(void *unused)
{
	mtx_lock(&mutex);
	is_ready = 1;
	cnd_signal(&condition);
	mtx_unlock(&mutex);
	return 0;
}

CASE(c11_threads)
{
	thrd_t self = thrd_current(), other;
	int value, result;

	seen(tss_create(&key, show));
	seen(tss_set(key, (void *)3));
	seen(mtx_init(&mutex, mtx_timed | mtx_recursive));
	seen(mtx_lock(&mutex));
	seen(mtx_trylock(&mutex));
	seen(mtx_timedlock(&mutex, &long_ago));
	value = thrd_create(&other, fail_to_lock, &self);
	value |= thrd_join(other, &result);
	seen(value);
	seen(result);
	for (int i = 0; i < 3; i++)
		seen(mtx_unlock(&mutex));
	mtx_destroy(&mutex);
	seen(tss_get(key));
	tss_delete(key);
	call_once(&once, count_run);
	seen(runs);

	seen(thrd_create(&other, exit_early, NULL));
	seen(thrd_join(other, &result));
	seen(result);
	seen(thrd_sleep(&one_ms, NULL));
	seen(thrd_sleep(&invalid_time, NULL));
	thrd_yield();

	seen(mtx_init(&mutex, mtx_plain));
	seen(cnd_init(&condition));
	seen(cnd_broadcast(&condition));
	cnd_destroy(&condition);
	seen(cnd_init(&condition));
	seen(mtx_lock(&mutex));
	seen(mtx_trylock(&mutex));
	seen(cnd_timedwait(&condition, &mutex, &invalid_time));
	do {
		value = cnd_timedwait(&condition, &mutex, &long_ago);
	} while (value == thrd_success);
	seen(value);
	seen(thrd_create(&other, announce, NULL));
	seen(thrd_detach(other));
	while (!is_ready)
		value = cnd_wait(&condition, &mutex);
	seen(value);
	seen(mtx_unlock(&mutex));
}
