/* SPDX-License-Identifier: GPL-2.0-only */
/* The kernel's generic bit operations, on top of its atomic ones. */
#ifndef LOCKLAB_ASM_BITOPS_H
#define LOCKLAB_ASM_BITOPS_H

#include <asm/barrier.h>

#define BIT_64(number) (U64_C(1) << (number))

#include <asm-generic/bitops/builtin-__ffs.h>
#include <asm-generic/bitops/builtin-__fls.h>
#include <asm-generic/bitops/builtin-ffs.h>
#include <asm-generic/bitops/builtin-fls.h>
#include <asm-generic/bitops/ffz.h>
#include <asm-generic/bitops/fls64.h>
#include <asm-generic/bitops/hweight.h>

#include <asm-generic/bitops/atomic.h>
#include <asm-generic/bitops/lock.h>
#include <asm-generic/bitops/non-atomic.h>

#include <asm-generic/bitops/ext2-atomic-setbit.h>
#include <asm-generic/bitops/le.h>
#include <asm-generic/bitops/sched.h>

#endif
