/* SPDX-License-Identifier: GPL-2.0-only */
/* See qspinlock.h. */
#include <locklab/linux.h>
#include <asm-generic/qspinlock_types.h>
