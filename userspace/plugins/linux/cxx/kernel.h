/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * For a program in C++, in which most of the kernel's headers do not compile. Those beside this are
 * links to it. Barriers, atomics and bits are still the kernel's own, and the rest calls
 * what C calls.
 */
#ifndef LOCKLAB_CXX_KERNEL_H
#define LOCKLAB_CXX_KERNEL_H

#include <limits.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <locklab/checker.h>

typedef uint8_t u8, __u8;
typedef uint16_t u16, __u16;
typedef uint32_t u32, __u32;
typedef unsigned long long u64, __u64;
typedef int8_t s8;
typedef int16_t s16;
typedef int32_t s32;
typedef long long s64;
typedef unsigned int gfp_t;

typedef struct {
	int counter;
} atomic_t;
typedef struct {
	s64 counter;
} atomic64_t;
typedef struct refcount_struct {
	atomic_t refs;
} refcount_t;
typedef struct {
	u32 word;
} spinlock_t, raw_spinlock_t;
struct mutex {
	u32 word;
};

#define CONFIG_SMP 1
#define CONFIG_64BIT 1
#define BITS_PER_LONG 64
#define NR_CPUS 8
#define ATOMIC_INIT(value) \
	{ \
		(value) \
	}
#define BIT(number) (1UL << (number))
#define BIT_MASK(number) BIT((number) % BITS_PER_LONG)
#define BIT_WORD(number) ((number) / BITS_PER_LONG)
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define container_of(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))
#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)
#define ____cacheline_aligned __attribute__((__aligned__(64)))
#define __rcu
#define barrier() __asm__ __volatile__("" ::: "memory")
#define cpu_relax() barrier()
#define READ_ONCE(place) (*(const volatile __typeof__(place) *)&(place))
#define WRITE_ONCE(place, value) ((void)(*(volatile __typeof__(place) *)&(place) = (value)))
#define data_race(place) READ_ONCE(place)
#define __native_word(value) true
#define __unqual_scalar_typeof(value) __typeof__(+(value))
#define WARN_ON(condition) \
	((condition) ? (locklab_linux_fail("assertion", "`!(" #condition ")` is false"), 1) : 0)
#define WARN_ON_ONCE WARN_ON
#define BUG_ON(condition) ((void)WARN_ON(condition))
#define pr_info(...) ((void)__builtin_snprintf(NULL, 0, __VA_ARGS__))
#define pr_err pr_info
#define printk pr_info

/* The hooks of KASAN and KCSAN. */
#define instrument_atomic_read(address, size) ((void)0)
#define instrument_atomic_write(address, size) ((void)0)
#define instrument_atomic_read_write(address, size) ((void)0)
#define instrument_read_write(address, size) ((void)0)
#define instrument_write(address, size) ((void)0)
#define kcsan_mb() ((void)0)
#define kcsan_wmb() ((void)0)
#define kcsan_rmb() ((void)0)
#define kcsan_release() ((void)0)

#include_next <asm/barrier.h>

#include_next <asm/cmpxchg.h>

#include_next <asm/atomic.h>

#define new wanted
extern "C" {
#include_next <linux/atomic.h>

#include <asm-generic/bitops/atomic.h>
#include <asm-generic/bitops/lock.h>

void synchronize_rcu(void);
void _raw_spin_lock(spinlock_t *lock);
int _raw_spin_trylock(spinlock_t *lock);
void _raw_spin_unlock(spinlock_t *lock);
}
#undef new

#define test_bit(number, words) (!!(READ_ONCE((words)[BIT_WORD(number)]) & BIT_MASK(number)))

#define REFCOUNT_INIT(value) \
	{ \
		ATOMIC_INIT(value) \
	}
#define refcount_set(it, value) atomic_set(&(it)->refs, value)
#define refcount_read(it) ((unsigned int)atomic_read(&(it)->refs))
#define refcount_inc(it) BUG_ON(atomic_fetch_inc_relaxed(&(it)->refs) <= 0)
#define refcount_dec_and_test(it) \
	({ \
		int __old = atomic_fetch_dec_release(&(it)->refs); \
		BUG_ON(__old <= 0); \
		__old == 1 && (smp_acquire__after_ctrl_dep(), true); \
	})

#define rcu_read_lock() locklab_linux_rcu_nest(1)
#define rcu_read_unlock() locklab_linux_rcu_nest(-1)
#define rcu_dereference(place) READ_ONCE(place)
#define rcu_assign_pointer(place, value) smp_store_release(&(place), value)

#define preempt_disable() locklab_linux_add_to_preempt_count(1)
#define preempt_enable() locklab_linux_add_to_preempt_count(-1)
#define local_irq_save(flags) ((void)((flags) = locklab_linux_irq_save()))
#define local_irq_restore(flags) locklab_linux_irq_restore(flags)
#define local_irq_disable() ((void)locklab_linux_irq_save())
#define local_irq_enable() locklab_linux_irq_restore(1)
#define smp_processor_id() locklab_linux_cpu()
#define might_sleep() locklab_linux_might_sleep()
#define cond_resched() might_sleep()

#define DEFINE_PER_CPU(type, name) __attribute__((section(".data..percpu"))) __typeof__(type) name
#define per_cpu_ptr(pointer, cpu) \
	((__typeof__(&*(pointer)))locklab_linux_per_cpu(pointer, cpu, __builtin_constant_p(cpu)))
#define per_cpu(variable, cpu) (*per_cpu_ptr(&(variable), cpu))
#define this_cpu_ptr(pointer) per_cpu_ptr(pointer, LOCKLAB_THIS_CPU)

#define DEFINE_SPINLOCK(name) spinlock_t name = {}
#define spin_lock_init(lock) ((void)((lock)->word = 0))
#define spin_lock _raw_spin_lock
#define spin_trylock _raw_spin_trylock
#define spin_unlock _raw_spin_unlock
#define spin_lock_irq(lock) (local_irq_disable(), spin_lock(lock))
#define spin_unlock_irq(lock) (spin_unlock(lock), local_irq_enable())
#define spin_lock_irqsave(lock, flags) (local_irq_save(flags), spin_lock(lock))
#define spin_unlock_irqrestore(lock, flags) (spin_unlock(lock), local_irq_restore(flags))

#define DEFINE_MUTEX(name) struct mutex name = {}
#define mutex_init spin_lock_init
#define mutex_lock(lock) (might_sleep(), locklab_linux_lock(lock, LOCKLAB_EXCLUSIVE))
#define mutex_trylock(lock) locklab_linux_try_lock(lock, LOCKLAB_EXCLUSIVE)
#define mutex_unlock(lock) \
	(locklab_linux_unlock(lock, LOCKLAB_EXCLUSIVE), (void)READ_ONCE((lock)->word))

#define GFP_ATOMIC 0
#define GFP_KERNEL 1
#define kmalloc(size, flags) ((flags) == GFP_KERNEL ? might_sleep() : (void)0, malloc(size))
#define kzalloc(size, flags) ((flags) == GFP_KERNEL ? might_sleep() : (void)0, calloc(1, size))
#define kfree(block) free((void *)(block))

#endif
