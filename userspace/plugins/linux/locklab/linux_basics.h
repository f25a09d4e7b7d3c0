/* SPDX-License-Identifier: GPL-2.0-only */
/* What kernel code takes for granted, and that has nothing to do with ordering. */
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/types.h>

typedef uint8_t u8, __u8;
typedef uint16_t u16, __u16;
typedef uint32_t u32, __u32;
typedef unsigned long long u64, __u64;
typedef int8_t s8, __s8;
typedef int16_t s16, __s16;
typedef int32_t s32, __s32;
typedef long long s64, __s64;
typedef unsigned int gfp_t;

struct file;
struct module;

/* The C library defines both of these, and the kernel only the one that applies. */
#undef __BIG_ENDIAN

#ifndef CONFIG_NR_CPUS
#define CONFIG_NR_CPUS 8
#endif
#define CONFIG_SMP 1
#define CONFIG_64BIT 1
#define NR_CPUS 8
#define BITS_PER_LONG 64
#define L1_CACHE_BYTES 64
#define SMP_CACHE_BYTES 64

/* 1 if the option is defined as 1, and otherwise 0. */
#define LOCKLAB_IF_1 ~,
#define LOCKLAB_SECOND(first, second, ...) second
#define LOCKLAB_PICK(...) LOCKLAB_SECOND(__VA_ARGS__)
#define LOCKLAB_IS_1(value) LOCKLAB_PICK(LOCKLAB_IF_##value 1, 0, ~)
#define IS_ENABLED(option) LOCKLAB_IS_1(option)

#undef __always_inline
#define __always_inline inline __attribute__((__always_inline__))
#define noinline __attribute__((__noinline__))
#define __aligned(bytes) __attribute__((__aligned__(bytes)))
#define ____cacheline_aligned __aligned(L1_CACHE_BYTES)
#define ____cacheline_aligned_in_smp ____cacheline_aligned
#define __cacheline_aligned ____cacheline_aligned
#define __cacheline_aligned_in_smp ____cacheline_aligned
#define __packed __attribute__((__packed__))
#define __maybe_unused __attribute__((__unused__))
#define __always_unused __maybe_unused
#define fallthrough __attribute__((__fallthrough__))
#define __acquire(lock) ((void)0)
#define __release(lock) ((void)0)
#define __acquires(lock)
#define __releases(lock)
#define __must_hold(lock)
#define __exit
#define __force
#define __init
#define __lockfunc
#define __must_check
#define __percpu
#define __pure
#define __rcu
#define __read_mostly
#define __sched
#define __user
#define notrace

#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define BIT(number) (1UL << (number))
#define BIT_MASK(number) BIT((number) % BITS_PER_LONG)
#define BIT_WORD(number) ((number) / BITS_PER_LONG)
#define BITS_TO_LONGS(count) (((count) + BITS_PER_LONG - 1) / BITS_PER_LONG)
#define DECLARE_BITMAP(name, count) unsigned long name[BITS_TO_LONGS(count)]
#define container_of(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))
#ifndef __cplusplus
#define LOCKLAB_CHOOSE(a, test, b) \
	({ \
		__auto_type __a = (a); \
		__auto_type __b = (b); \
		__a test __b ? __a : __b; \
	})
#define min(a, b) LOCKLAB_CHOOSE(a, <, b)
#define max(a, b) LOCKLAB_CHOOSE(a, >, b)
#endif

#ifdef __cplusplus
#define LOCKLAB_IN_CHECKER extern "C"
#else
#define LOCKLAB_IN_CHECKER extern
#endif

LOCKLAB_IN_CHECKER void locklab_model___assert_fail(const char *what, const char *file,
						    unsigned int line) __attribute__((noreturn));

#define LOCKLAB_NEVER(condition, words) \
	((condition) ? (locklab_model___assert_fail(words, __FILE__, __LINE__), 1) : 0)
#define BUG_ON(condition) ((void)LOCKLAB_NEVER(condition, "!(" #condition ")"))
#define WARN_ON(condition) LOCKLAB_NEVER(condition, "!(" #condition ")")
#define WARN_ON_ONCE(condition) LOCKLAB_NEVER(condition, "!(" #condition ")")
#define WARN(condition, ...) WARN_ON(condition)
#define WARN_ONCE(condition, ...) WARN_ON(condition)
#define BUILD_BUG_ON(condition) BUG_ON(condition)

/* No macro, since a test may well choose its faulty form with -DBUG. */
#ifndef BUG
static __always_inline void BUG(void)
{
	abort();
}
#endif

#define printk(...) ((void)0)
#define pr_info(...) ((void)0)
#define pr_warn(...) ((void)0)
#define pr_err(...) ((void)0)
#define pr_debug(...) ((void)0)
#define prefetch(address) ((void)(address))
#define prefetchw(address) ((void)(address))
#define trace_contention_begin(lock, flags) ((void)0)
#define trace_contention_end(lock, result) ((void)0)
#define lockdep_assert_held(lock) ((void)(lock))

#define GFP_KERNEL 0
#define GFP_ATOMIC 0
#define kmalloc(bytes, flags) malloc(bytes)
#define kzalloc(bytes, flags) calloc(1, bytes)
#define kcalloc(count, bytes, flags) calloc(count, bytes)
#define kfree(block) free((void *)(block))

#define THIS_MODULE ((struct module *)0)
#define LOCKLAB_NOTHING struct module
#define EXPORT_SYMBOL(name) LOCKLAB_NOTHING
#define EXPORT_SYMBOL_GPL(name) LOCKLAB_NOTHING
#define MODULE_AUTHOR(text) LOCKLAB_NOTHING
#define MODULE_DESCRIPTION(text) LOCKLAB_NOTHING
#define MODULE_LICENSE(text) LOCKLAB_NOTHING
#define module_exit(function) static void (*const locklab_exit)(void) __maybe_unused = function
/* The priority is LOCKLAB_ON_LOAD's. */
#define module_init(function) \
	__attribute__((constructor(20017))) static void locklab_module_init(void) \
	{ \
		function(); \
	} \
	LOCKLAB_NOTHING
