/* SPDX-License-Identifier: GPL-2.0-only */
/* Two threads each put one item, and main takes both. */
#pragma once

#include <assert.h>
#include <pthread.h>

static void set_up(void);
static void put(int *item);
static int *take(void);

static int items[2];

static void *produce(void *item)
{
	*(int *)item = 1;
	put(item);
	return NULL;
}

int main(void)
{
	pthread_t producers[2];
	int *taken[2];

	set_up();
	for (int i = 0; i < 2; i++)
		pthread_create(&producers[i], NULL, produce, &items[i]);
	for (int i = 0; i < 2; i++) {
		do {
			taken[i] = take();
		} while (!taken[i]);
		assert(*taken[i] == 1);
	}
	assert(taken[0] != taken[1]);
	for (int i = 0; i < 2; i++)
		pthread_join(producers[i], NULL);
	return 0;
}
