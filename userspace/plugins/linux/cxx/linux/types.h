/* SPDX-License-Identifier: GPL-2.0-only */
/* Freestanding C++, as a module has it, sees only the headers that the kernel exports. */
#if __STDC_HOSTED__
#include <linux/kernel.h>
#else
#include_next <linux/types.h>
#endif
