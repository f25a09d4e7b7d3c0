// SPDX-License-Identifier: GPL-2.0-only
#include <rte_ring.h>

#include "two_producers.h"

static struct {
	struct rte_ring ring;
	void *slots[4];
} room;

/* rte_ring_init() is in the library. */
static void set_up(void)
{
	room.ring.size = 4;
	room.ring.mask = 3;
	room.ring.capacity = 3;
}

static void put(int *item)
{
#ifdef BUG
	rte_ring_sp_enqueue(&room.ring, item);
#else
	rte_ring_mp_enqueue(&room.ring, item);
#endif
}

static int *take(void)
{
	void *item;

	return rte_ring_mc_dequeue(&room.ring, &item) ? NULL : item;
}
