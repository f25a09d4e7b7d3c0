// SPDX-License-Identifier: GPL-2.0-only
/* Mutexes of each type, and condition variables. */
#define _GNU_SOURCE
#include "helpers.h"

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
static int stage;

static void *fail_to_lock(void *type)
{
	struct timespec deadline = soon(CLOCK_REALTIME);

	seen(pthread_mutex_trylock(&mutex));
	seen(pthread_mutex_timedlock(&mutex, &invalid_time));
	seen(pthread_mutex_timedlock(&mutex, &deadline));
	seen(has_passed(CLOCK_REALTIME, deadline));
	deadline = soon(CLOCK_MONOTONIC);
	seen(pthread_mutex_clocklock(&mutex, CLOCK_BOOTTIME, &deadline));
	seen(pthread_mutex_clocklock(&mutex, CLOCK_MONOTONIC, &deadline));
	seen(has_passed(CLOCK_MONOTONIC, deadline));
	if ((long)type != PTHREAD_MUTEX_NORMAL) {
		seen(pthread_mutex_unlock(&mutex));
		seen(pthread_cond_wait(&condition, &mutex));
	}
	return NULL;
}

static void use_type(pthread_mutexattr_t *attributes, long type)
{
	int value;

	seen(pthread_mutexattr_settype(attributes, type));
	seen(pthread_mutexattr_gettype(attributes, &value));
	seen(value);
	seen(pthread_mutex_init(&mutex, attributes));
	seen(pthread_mutex_timedlock(&mutex, &long_ago));
	seen(pthread_mutex_trylock(&mutex));
	seen(pthread_mutex_timedlock(&mutex, &long_ago));
	if (type != PTHREAD_MUTEX_NORMAL)
		seen(pthread_mutex_lock(&mutex));
	joined(started(fail_to_lock, (void *)type));
	seen(pthread_mutex_unlock(&mutex));
	for (int i = 0; i < 4 && type != PTHREAD_MUTEX_NORMAL; i++)
		seen(pthread_mutex_unlock(&mutex));
	seen(pthread_mutex_destroy(&mutex));
}

CASE(types_of_mutex)
{
	pthread_mutexattr_t attributes;
	int value;

	seen(pthread_mutexattr_init(&attributes));
	seen(pthread_mutexattr_settype(&attributes, 99));
	seen(pthread_mutexattr_setprotocol(&attributes, 99));
	seen(pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_NONE));
	seen(pthread_mutexattr_getprotocol(&attributes, &value));
	seen(value);
	use_type(&attributes, PTHREAD_MUTEX_NORMAL);
	use_type(&attributes, PTHREAD_MUTEX_ERRORCHECK);
	seen(pthread_mutexattr_setpshared(&attributes, 99));
	seen(pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED));
	seen(pthread_mutexattr_getpshared(&attributes, &value));
	seen(value);
	use_type(&attributes, PTHREAD_MUTEX_RECURSIVE);
	seen(pthread_mutexattr_destroy(&attributes));
}

static void *advance(void *unused)
{
	pthread_mutex_lock(&mutex);
	stage++;
	pthread_cond_signal(&condition);
	pthread_mutex_unlock(&mutex);
	return NULL;
}

CASE(conditions)
{
	pthread_condattr_t attributes;
	struct timespec deadline;
	pthread_t other;
	int value;

	seen(pthread_cond_destroy(&condition));
	seen(pthread_condattr_init(&attributes));
	seen(pthread_condattr_setclock(&attributes, CLOCK_THREAD_CPUTIME_ID));
	seen(pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC));
	seen(pthread_condattr_getclock(&attributes, &value));
	seen(value);
	seen(pthread_condattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED));
	seen(pthread_condattr_getpshared(&attributes, &value));
	seen(value);
	seen(pthread_cond_init(&condition, &attributes));
	seen(pthread_condattr_destroy(&attributes));
	seen(pthread_cond_signal(&condition));
	seen(pthread_cond_broadcast(&condition));

	pthread_mutex_lock(&mutex);
	seen(pthread_cond_timedwait(&condition, &mutex, &invalid_time));
	seen(pthread_cond_clockwait(&condition, &mutex, CLOCK_BOOTTIME, &long_ago));
	deadline = soon(CLOCK_MONOTONIC);
	do {
		value = pthread_cond_timedwait(&condition, &mutex, &deadline);
	} while (!value);
	seen(value);
	seen(has_passed(CLOCK_MONOTONIC, deadline));
	deadline = soon(CLOCK_REALTIME);
	do {
		value = pthread_cond_clockwait(&condition, &mutex, CLOCK_REALTIME, &deadline);
	} while (!value);
	seen(value);
	seen(has_passed(CLOCK_REALTIME, deadline));
	seen(pthread_mutex_trylock(&mutex));

	other = started(advance, NULL);
	while (!stage)
		value = pthread_cond_wait(&condition, &mutex);
	seen(value);
	pthread_mutex_unlock(&mutex);
	joined(other);
	seen(pthread_cond_destroy(&condition));
}

RACY_CASE(signal_or_time_out)
{
	const struct timespec deadline = soon(CLOCK_REALTIME);
	pthread_t other;

	pthread_mutex_lock(&mutex);
	other = started(advance, NULL);
	seen(pthread_cond_timedwait(&condition, &mutex, &deadline));
	seen(stage);
	pthread_mutex_unlock(&mutex);
	joined(other);
}

static void *die_holding(void *robust)
{
	pthread_mutex_lock(robust);
	return NULL;
}

CASE(robust_mutex)
{
	pthread_mutexattr_t how;
	pthread_mutex_t robust;
	int value;

	pthread_mutexattr_init(&how);
	seen(pthread_mutexattr_setrobust(&how, PTHREAD_MUTEX_ROBUST));
	seen(pthread_mutexattr_getrobust(&how, &value) + value);
	pthread_mutex_init(&robust, &how);
	seen(pthread_mutex_unlock(&robust));
	seen(pthread_mutex_consistent(&robust));
	joined(started(die_holding, &robust));
	seen(pthread_mutex_lock(&robust));
	seen(pthread_mutex_consistent(&robust));
	seen(pthread_mutex_unlock(&robust));
	joined(started(die_holding, &robust));
	seen(pthread_mutex_trylock(&robust));
	seen(pthread_mutex_unlock(&robust));
	seen(pthread_mutex_lock(&robust));
}
