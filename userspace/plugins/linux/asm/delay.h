/* SPDX-License-Identifier: GPL-2.0-only */
/* A delay only passes time. */
#ifndef LOCKLAB_ASM_DELAY_H
#define LOCKLAB_ASM_DELAY_H

void locklab_delay(unsigned long nanoseconds);

#define udelay(time) locklab_delay(1000UL * (time))
#define ndelay(time) locklab_delay(time)

#endif
