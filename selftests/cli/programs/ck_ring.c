// SPDX-License-Identifier: GPL-2.0-only
#include <ck_ring.h>

#include "two_producers.h"

static ck_ring_t ring;
static ck_ring_buffer_t slots[4];

static void set_up(void)
{
	ck_ring_init(&ring, 4);
}

static void put(int *item)
{
#ifdef BUG
	ck_ring_enqueue_spsc(&ring, slots, item);
#else
	ck_ring_enqueue_mpsc(&ring, slots, item);
#endif
}

static int *take(void)
{
	int *item;

	return ck_ring_dequeue_mpsc(&ring, slots, &item) ? item : NULL;
}
