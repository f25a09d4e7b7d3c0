/* SPDX-License-Identifier: GPL-2.0-only */
/* Shows the core's checking locks to lockdep, in a kernel that has it. */
#ifndef LOCKLAB_LOCKDEP_H
#define LOCKLAB_LOCKDEP_H

#include <linux/types.h>

void locklab_lockdep_init(void);

/* For whoever has just claimed the machine, before it takes a lock. */
void locklab_lockdep_expect_misuse(bool expected);

#endif /* LOCKLAB_LOCKDEP_H */
