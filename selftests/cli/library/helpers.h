/* SPDX-License-Identifier: GPL-2.0-only */
/* What several of these programs need, to turn texts, errors and times into values. */
#pragma once

#include <errno.h>
#include <pthread.h>
#include <time.h>

#include "seen.h"

/* Shows what a call returns, and the errno that it leaves. */
#define seen_with_errno(call) \
	do { \
		errno = 0; \
		const long returned = (long)(call); \
		const int error_left = errno; \
		seen(returned); \
		seen(error_left); \
	} while (0)

/* No compiler folds what comes through this. */
static inline size_t opaque(size_t value)
{
	return value;
}

static inline long mixed(long hash, long more)
{
	return (hash * 131 + more + 1) % 1000000007;
}

static inline long hash_of_bytes(const char *first, size_t count)
{
	long hash = 0;

	while (count--)
		hash = mixed(hash, (unsigned char)*first++);
	return hash;
}

static inline long hash_of(const char *text)
{
	return hash_of_bytes(text, strlen(text));
}

static const struct timespec long_ago = { 0, 0 };
static const struct timespec one_ms = { 0, 1000000 };
static const struct timespec invalid_time = { 0, 1000000000 };

/* A millisecond from now. */
static inline struct timespec soon(clockid_t clock)
{
	struct timespec time;

	clock_gettime(clock, &time);
	time.tv_nsec += one_ms.tv_nsec;
	time.tv_sec += time.tv_nsec / 1000000000;
	time.tv_nsec %= 1000000000;
	return time;
}

static inline int has_passed(clockid_t clock, struct timespec time)
{
	struct timespec now;

	clock_gettime(clock, &now);
	return now.tv_sec != time.tv_sec ? now.tv_sec > time.tv_sec : now.tv_nsec >= time.tv_nsec;
}

static inline pthread_t started(void *(*body)(void *), void *argument)
{
	pthread_t thread;

	pthread_create(&thread, NULL, body, argument);
	return thread;
}

static inline long joined(pthread_t thread)
{
	void *result;

	pthread_join(thread, &result);
	return (long)result;
}
