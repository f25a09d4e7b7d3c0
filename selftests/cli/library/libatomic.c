// SPDX-License-Identifier: GPL-2.0-only
/* The calls of libatomic, for atomics of 16 bytes. */
#define _GNU_SOURCE
#include <stdbool.h>

#include "helpers.h"

#define wide unsigned __int128
#define SC __ATOMIC_SEQ_CST

/* Under their own names they are built in. */
wide load_16(void *atomic, int order) __asm__("__atomic_load_16");
void store_16(void *atomic, wide value, int order) __asm__("__atomic_store_16");
wide exchange_16(void *atomic, wide value, int order) __asm__("__atomic_exchange_16");
bool replace_16(void *atomic, wide *expected, wide desired, int order,
		int failure) __asm__("__atomic_compare_exchange_16");
void load(size_t bytes, void *atomic, wide *found, int order) __asm__("__atomic_load");
void store(size_t bytes, void *atomic, wide *value, int order) __asm__("__atomic_store");
void exchange(size_t bytes, void *atomic, wide *value, wide *found,
	      int order) __asm__("__atomic_exchange");
bool replace(size_t bytes, void *atomic, wide *expected, wide *desired, int order,
	     int failure) __asm__("__atomic_compare_exchange");
bool is_lock_free(size_t bytes, void *atomic) __asm__("__atomic_is_lock_free");

static wide shared;

static wide pair(unsigned long high, unsigned long low)
{
	return (wide)high << 64 | low;
}

static void show(wide value)
{
	seen(value >> 64);
	seen(value);
}

CASE(wide_atomics)
{
	wide value = pair(9, 4), found;

	store_16(&shared, pair(1, 2), __ATOMIC_RELEASE);
	show(load_16(&shared, __ATOMIC_CONSUME));
	show(exchange_16(&shared, pair(3, 4), __ATOMIC_ACQ_REL));
	for (int i = 0; i < 2; i++) {
		seen(replace_16(&shared, &value, pair(5, 6), SC, __ATOMIC_RELAXED));
		show(value);
	}
	load(16, &shared, &found, __ATOMIC_ACQUIRE);
	show(found);
	store(16, &shared, &value, SC);
	value = pair(-1, 8);
	exchange(16, &shared, &value, &value, __ATOMIC_RELAXED);
	show(value);
	for (int i = 0; i < 2; i++) {
		seen(replace(16, &shared, &value, &found, SC, SC));
		show(value);
	}
	show(load_16(&shared, SC));

	/* For 16 bytes the answer depends on the processor. */
	for (size_t bytes = 1; bytes <= 8; bytes *= 2)
		seen(is_lock_free(bytes, &shared));
	seen(is_lock_free(32, NULL));
}

static void *store_pair(void *unused)
{
	store_16(&shared, pair(1, 2), __ATOMIC_RELEASE);
	return NULL;
}

RACY_CASE(wide_exchange_against_a_store)
{
	const pthread_t other = started(store_pair, NULL);

	show(exchange_16(&shared, pair(3, 4), __ATOMIC_ACQUIRE));
	joined(other);
	show(load_16(&shared, __ATOMIC_RELAXED));
}
