/* SPDX-License-Identifier: GPL-2.0-only */
/* Each thread of the checker has a task, handlers too. */
#ifndef LOCKLAB_ASM_CURRENT_H
#define LOCKLAB_ASM_CURRENT_H

#include_next <asm/current.h>

struct task_struct *locklab_current(void);
#define get_current() locklab_current()

#endif
