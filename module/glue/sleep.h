/* SPDX-License-Identifier: GPL-2.0-only */
/* The wait table. The core reaches it through seam.h. */
#ifndef LOCKLAB_SLEEP_H
#define LOCKLAB_SLEEP_H

void locklab_sleep_init(void);

#endif /* LOCKLAB_SLEEP_H */
