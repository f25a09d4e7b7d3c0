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
#include <linux/timer.h>

/* Linux renamed these in 6.15 and 6.16. A module that has the old names can still be checked. */
#ifndef from_timer
#define from_timer(variable, timer, field) timer_container_of(variable, timer, field)
#define del_timer(timer) timer_delete(timer)
#define del_timer_sync(timer) timer_delete_sync(timer)
#endif

#pragma pop_macro("BUG")

#endif
