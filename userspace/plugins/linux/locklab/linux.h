/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The kernel's synchronisation interface, for `locklab check --linux`. Each header in linux/ and
 * asm/ beside this is a link to it. The names are the kernel's; what they do is the checker's.
 */
#ifndef LOCKLAB_LINUX_H
#define LOCKLAB_LINUX_H

#include <locklab/linux_basics.h>
#include <locklab/linux_atomic.h>
#include <locklab/linux_cpu.h>

#endif
