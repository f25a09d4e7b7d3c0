// SPDX-License-Identifier: GPL-2.0-only
/*
 * With -DBUG the producers share the ring as it allows, and RC11 has a race. The second waits for the
 * first one's tail by a relaxed load, and then stores its own with no barrier between. Only x86's
 * order of the two makes the first one's slot visible to the consumer.
 */
#include <rte_ring.h>
#include <rte_spinlock.h>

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
	rte_ring_mp_enqueue(&room.ring, item);
#else
	static rte_spinlock_t producing;

	rte_spinlock_lock(&producing);
	rte_ring_mp_enqueue(&room.ring, item);
	rte_spinlock_unlock(&producing);
#endif
}

static int *take(void)
{
	void *item;

	return rte_ring_mc_dequeue(&room.ring, &item) ? NULL : item;
}
