/* SPDX-License-Identifier: GPL-2.0-only */
/* The generic local_t, on top of atomic_long_t. */
#include <asm-generic/local.h>
