/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Comes before each C file under --linux. It has the headers that a program may use without
 * including them.
 */
#ifndef LOCKLAB_LINUX_MODULE_H
#define LOCKLAB_LINUX_MODULE_H

#pragma push_macro("BUG")
#undef BUG

#include <locklab/config.h>

#include <locklab/rules.h>

/* The allocators' inline forms would look up the kernel's own caches. */
#include <linux/gfp.h>
#define __builtin_constant_p(size) 0
#include <linux/slab.h>
#undef __builtin_constant_p

#include <linux/delay.h>
#include <linux/hardirq.h>
#include <linux/module.h>
#include <linux/percpu.h>
#include <linux/prefetch.h>
#include <linux/processor.h>
#include <linux/refcount.h>

#pragma pop_macro("BUG")

#endif
