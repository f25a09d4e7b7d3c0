/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What Kbuild gives a module, with the options that the model needs. It is a kernel with full
 * preemption and no lockdep, so the code is checked with the fast paths that it ships with.
 */
#ifndef LOCKLAB_LINUX_CONFIG_H
#define LOCKLAB_LINUX_CONFIG_H

#define __KERNEL__
#define MODULE
#define CC_USING_FENTRY
#define KBUILD_MODNAME "module"
#define KBUILD_BASENAME "module"
#define KBUILD_MODFILE "module"
#define __KBUILD_MODNAME kmod_module

/* The C library has a function of this name. */
#define init_module locklab_init_module

#include <linux/kconfig.h>

/* These patch code, or are for one compiler. */
#undef CONFIG_PARAVIRT
#undef CONFIG_PARAVIRT_XXL
#undef CONFIG_PARAVIRT_SPINLOCKS
#undef CONFIG_XEN_PV
#undef CONFIG_ARCH_HAS_LAZY_MMU_MODE
#undef CONFIG_JUMP_LABEL
#undef CONFIG_HAVE_STATIC_CALL
#undef CONFIG_HAVE_STATIC_CALL_INLINE
#undef CONFIG_PREEMPT_DYNAMIC
#undef CONFIG_TRACEPOINTS
#undef CONFIG_EVENT_TRACING
#undef CONFIG_DYNAMIC_DEBUG
#undef CONFIG_DYNAMIC_DEBUG_CORE
#undef CONFIG_PRINTK_INDEX
#undef CONFIG_OBJTOOL
#undef CONFIG_LIVEPATCH
#undef CONFIG_X86_KERNEL_IBT
#undef CONFIG_CC_HAS_NAMED_AS
#undef CONFIG_USE_X86_SEG_SUPPORT
#undef CONFIG_CC_HAS_COUNTED_BY
#undef CONFIG_CC_HAS_COUNTED_BY_PTR
#undef CONFIG_CC_HAS_ASSUME
#undef CONFIG_HAVE_ARCH_PREL32_RELOCATIONS
#undef CONFIG_MODVERSIONS

/* These check or count, where the checker does so itself. */
#undef CONFIG_FORTIFY_SOURCE
#undef CONFIG_HARDENED_USERCOPY
#undef CONFIG_DEBUG_LIST
#undef CONFIG_LIST_HARDENED
#undef CONFIG_KASAN
#undef CONFIG_KASAN_GENERIC
#undef CONFIG_KASAN_VMALLOC
#undef CONFIG_KFENCE
#undef CONFIG_LOCKDEP
#undef CONFIG_PROVE_LOCKING
#undef CONFIG_PROVE_RCU
#undef CONFIG_PROVE_RCU_LIST
#undef CONFIG_PROVE_RAW_LOCK_NESTING
#undef CONFIG_TRACE_IRQFLAGS
#undef CONFIG_TRACE_PREEMPT_TOGGLE
#undef CONFIG_LOCK_STAT
#undef CONFIG_LOCK_EVENT_COUNTS
#undef CONFIG_DEBUG_LOCK_ALLOC
#undef CONFIG_DEBUG_SPINLOCK
#undef CONFIG_DEBUG_MUTEXES
#undef CONFIG_DEBUG_RT_MUTEXES
#undef CONFIG_DEBUG_RWSEMS
#undef CONFIG_DEBUG_IRQFLAGS
#undef CONFIG_DEBUG_OBJECTS
#undef CONFIG_DEBUG_OBJECTS_TIMERS
#undef CONFIG_DEBUG_OBJECTS_WORK
#undef CONFIG_DEBUG_OBJECTS_RCU_HEAD
#undef CONFIG_DEBUG_OBJECTS_FREE
#undef CONFIG_DEBUG_OBJECTS_PERCPU_COUNTER
#undef CONFIG_DEBUG_KMEMLEAK
#undef CONFIG_DETECT_HUNG_TASK_BLOCKER
#undef CONFIG_MEM_ALLOC_PROFILING

/* These are for machines and allocators that the model's is not. */
#undef CONFIG_HOTPLUG_CPU
#undef CONFIG_CPUMASK_OFFSTACK
#undef CONFIG_SLAB_BUCKETS
#undef CONFIG_RANDOM_KMALLOC_CACHES
#undef CONFIG_KMALLOC_PARTITION_CACHES
#undef CONFIG_KMALLOC_PARTITION_RANDOM
#undef CONFIG_KMALLOC_PARTITION_TYPED
#undef CONFIG_PREEMPT_RT
#undef CONFIG_PREEMPT_NONE
#undef CONFIG_PREEMPT_VOLUNTARY
#undef CONFIG_PREEMPT_LAZY
#undef CONFIG_TASKS_RCU
#undef CONFIG_TASKS_TRACE_RCU
#undef CONFIG_INLINE_SPIN_UNLOCK_IRQ
#undef CONFIG_INLINE_READ_UNLOCK
#undef CONFIG_INLINE_READ_UNLOCK_IRQ
#undef CONFIG_INLINE_WRITE_UNLOCK
#undef CONFIG_INLINE_WRITE_UNLOCK_IRQ
#undef CONFIG_NR_CPUS

#define CONFIG_NR_CPUS 8
#define CONFIG_PREEMPT 1
#define CONFIG_PREEMPT_BUILD 1
#define CONFIG_PREEMPTION 1
#define CONFIG_PREEMPT_COUNT 1
#define CONFIG_PREEMPT_RCU 1
#define CONFIG_UNINLINE_SPIN_UNLOCK 1
#define CONFIG_KUNIT 1

/* The kernel's headers call a hook under these, just where one of its rules applies. */
#define CONFIG_DEBUG_ATOMIC_SLEEP 1
#define CONFIG_DEBUG_PREEMPT 1
#define CONFIG_KCSAN 1

/* The generic static calls lack this. */
#define static_call_mod(name) static_call(name)

#include <linux/compiler_types.h>

#endif
