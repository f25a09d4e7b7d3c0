// SPDX-License-Identifier: GPL-2.0-only
/* The kernel's own locks, behind calls that C++ can make. */
#include <linux/build_bug.h>
#include <linux/spinlock.h>

#include "seam.h"

static_assert(sizeof(raw_spinlock_t) <= sizeof(struct locklab_peer));
static_assert(sizeof(spinlock_t) <= sizeof(struct locklab_peer));

void locklab_raw_spinlock_init(struct locklab_peer *peer)
{
	raw_spinlock_t *linux_raw_spinlock = (raw_spinlock_t *)peer;

	raw_spin_lock_init(linux_raw_spinlock);
}

unsigned long locklab_raw_spinlock_lock(struct locklab_peer *peer) __acquires(peer)
{
	unsigned long flags;

	raw_spin_lock_irqsave((raw_spinlock_t *)peer, flags);
	return flags;
}

void locklab_raw_spinlock_unlock(struct locklab_peer *peer, unsigned long flags) __releases(peer)
{
	raw_spin_unlock_irqrestore((raw_spinlock_t *)peer, flags);
}

void locklab_spinlock_init(struct locklab_peer *peer)
{
	spinlock_t *linux_spinlock = (spinlock_t *)peer;

	spin_lock_init(linux_spinlock);
}

unsigned long locklab_spinlock_lock(struct locklab_peer *peer) __acquires(peer)
{
	unsigned long flags;

	spin_lock_irqsave((spinlock_t *)peer, flags);
	return flags;
}

void locklab_spinlock_unlock(struct locklab_peer *peer, unsigned long flags) __releases(peer)
{
	spin_unlock_irqrestore((spinlock_t *)peer, flags);
}
