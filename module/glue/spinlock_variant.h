/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LOCKLAB_SPINLOCK_VARIANT_H
#define LOCKLAB_SPINLOCK_VARIANT_H

#include <linux/types.h>

/* One LOCKLAB_FEATURE_SPINLOCK_*, or 0 if memory runs out. It may spin for 16 timer interrupts. */
u64 locklab_find_spinlock_variant(void);

#endif /* LOCKLAB_SPINLOCK_VARIANT_H */
