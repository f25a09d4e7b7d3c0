/* SPDX-License-Identifier: GPL-2.0-only */
/* A CPU's number. */
#ifndef LOCKLAB_ASM_SMP_H
#define LOCKLAB_ASM_SMP_H

#include_next <asm/smp.h>
#include <locklab/checker.h>

#undef raw_smp_processor_id
#undef __smp_processor_id
#define raw_smp_processor_id() locklab_linux_cpu()

#endif
