/* SPDX-License-Identifier: GPL-2.0-only */
/* The model's processor has only the generic one, which is in the kernel's own source. */
#include <locklab/linux.h>
#include <asm-generic/qspinlock.h>
