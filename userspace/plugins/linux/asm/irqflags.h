/* SPDX-License-Identifier: GPL-2.0-only */
/* The interrupt flag. It is 1 while they are on. */
#ifndef LOCKLAB_ASM_IRQFLAGS_H
#define LOCKLAB_ASM_IRQFLAGS_H

#include <locklab/checker.h>

#define arch_local_save_flags() ((unsigned long)locklab_linux_irq_enabled())
#define arch_local_irq_save() locklab_linux_irq_save()
#define arch_local_irq_restore(flags) locklab_linux_irq_restore(flags)
#define arch_local_irq_disable() ((void)locklab_linux_irq_save())
#define arch_local_irq_enable() locklab_linux_irq_restore(1)
#define arch_irqs_disabled() (!locklab_linux_irq_enabled())
#define arch_irqs_disabled_flags(flags) ((flags) != 1)

#endif
