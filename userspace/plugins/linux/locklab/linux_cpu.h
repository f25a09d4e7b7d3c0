/* SPDX-License-Identifier: GPL-2.0-only */
/* CPUs, their interrupts and their variables; and spinlocks and mutexes. Each thread is a CPU. */

LOCKLAB_IN_CHECKER int locklab_linux_cpu(void);
LOCKLAB_IN_CHECKER void *locklab_linux_per_cpu(const volatile void *address, int cpu,
					       bool constant);
LOCKLAB_IN_CHECKER unsigned long locklab_linux_irq_save(void);
LOCKLAB_IN_CHECKER void locklab_linux_irq_restore(unsigned long flags);
LOCKLAB_IN_CHECKER bool locklab_linux_irq_enabled(void);
LOCKLAB_IN_CHECKER bool locklab_linux_in_handler(void);
LOCKLAB_IN_CHECKER void locklab_linux_lock(void *lock);
LOCKLAB_IN_CHECKER bool locklab_linux_try_lock(void *lock);
LOCKLAB_IN_CHECKER void locklab_linux_unlock(void *lock);

#define smp_processor_id() locklab_linux_cpu()
#define raw_smp_processor_id() smp_processor_id()
#define get_cpu() smp_processor_id()
#define put_cpu() barrier()
#define nr_cpu_ids NR_CPUS
#define num_possible_cpus() NR_CPUS
#define num_online_cpus() NR_CPUS
#define for_each_possible_cpu(cpu) for ((cpu) = 0; (cpu) < NR_CPUS; (cpu)++)
#define for_each_online_cpu(cpu) for_each_possible_cpu(cpu)
#define vcpu_is_preempted(cpu) false

/* No thread shares its CPU, so none can be preempted. */
#define preempt_disable() barrier()
#define preempt_enable() barrier()
#define local_bh_disable() barrier()
#define local_bh_enable() barrier()
#define cond_resched() barrier()
#define might_sleep() barrier()
#define need_resched() false
#define udelay(time) barrier()
#define ndelay(time) barrier()

#define local_irq_save(flags) ((void)((flags) = locklab_linux_irq_save()))
#define local_irq_restore(flags) locklab_linux_irq_restore(flags)
#define local_irq_disable() ((void)locklab_linux_irq_save())
#define local_irq_enable() locklab_linux_irq_restore(1)
#define raw_local_irq_save local_irq_save
#define raw_local_irq_restore local_irq_restore
#define irqs_disabled() (!locklab_linux_irq_enabled())
#define in_interrupt() locklab_linux_in_handler()
#define in_hardirq() in_interrupt()
#define in_task() (!in_interrupt())

#define DEFINE_PER_CPU(type, name) __thread __typeof__(type) name
#define DEFINE_PER_CPU_ALIGNED(type, name) DEFINE_PER_CPU(type, name) ____cacheline_aligned
#define DEFINE_PER_CPU_SHARED_ALIGNED DEFINE_PER_CPU_ALIGNED
#define DECLARE_PER_CPU(type, name) extern DEFINE_PER_CPU(type, name)
#define per_cpu_ptr(pointer, cpu) \
	((__typeof__(&*(pointer)))locklab_linux_per_cpu(pointer, cpu, __builtin_constant_p(cpu)))
#define per_cpu(variable, cpu) (*per_cpu_ptr(&(variable), cpu))
#define this_cpu_ptr(pointer) per_cpu_ptr(pointer, -1)
#define raw_cpu_ptr this_cpu_ptr
#define get_cpu_ptr this_cpu_ptr
#define put_cpu_ptr(pointer) barrier()
#define get_cpu_var(variable) per_cpu(variable, -1)
#define put_cpu_var(variable) barrier()

/* Only its own CPU's handler could come between the two halves, so that is masked. */
#define this_cpu_read(variable) READ_ONCE(get_cpu_var(variable))
#define this_cpu_write(variable, value) WRITE_ONCE(get_cpu_var(variable), value)
#define this_cpu_add_return(variable, by) \
	({ \
		unsigned long __flags = locklab_linux_irq_save(); \
		__typeof__(variable) __sum = this_cpu_read(variable) + (by); \
		this_cpu_write(variable, __sum); \
		local_irq_restore(__flags); \
		__sum; \
	})
#define this_cpu_add(variable, by) ((void)this_cpu_add_return(variable, by))
#define this_cpu_sub(variable, by) this_cpu_add(variable, -(by))
#define this_cpu_inc(variable) this_cpu_add(variable, 1)
#define this_cpu_dec(variable) this_cpu_sub(variable, 1)
#define this_cpu_inc_return(variable) this_cpu_add_return(variable, 1)
#define this_cpu_dec_return(variable) this_cpu_add_return(variable, -1)
#define __this_cpu_read(variable) get_cpu_var(variable)
#define __this_cpu_write(variable, value) ((void)(get_cpu_var(variable) = (value)))
#define __this_cpu_add(variable, by) ((void)(get_cpu_var(variable) += (by)))
#define __this_cpu_sub(variable, by) __this_cpu_add(variable, -(by))
#define __this_cpu_inc(variable) __this_cpu_add(variable, 1)
#define __this_cpu_dec(variable) __this_cpu_sub(variable, 1)

typedef struct {
	u32 __holder;
} spinlock_t, raw_spinlock_t;

#define __SPIN_LOCK_UNLOCKED(name) \
	{ \
		0 \
	}
#define DEFINE_SPINLOCK(name) spinlock_t name = __SPIN_LOCK_UNLOCKED(name)
#define spin_lock_init(lock) ((void)((lock)->__holder = 0))
#define spin_lock(lock) locklab_linux_lock(&(lock)->__holder)
#define spin_trylock(lock) locklab_linux_try_lock(&(lock)->__holder)
#define spin_unlock(lock) locklab_linux_unlock(&(lock)->__holder)
#define spin_is_locked(lock) (READ_ONCE((lock)->__holder) != 0)
#define spin_lock_bh spin_lock
#define spin_unlock_bh spin_unlock
#define spin_lock_irq(lock) (local_irq_disable(), spin_lock(lock))
#define spin_unlock_irq(lock) (spin_unlock(lock), local_irq_enable())
#define spin_lock_irqsave(lock, flags) (local_irq_save(flags), spin_lock(lock))
#define spin_unlock_irqrestore(lock, flags) (spin_unlock(lock), local_irq_restore(flags))

#define __RAW_SPIN_LOCK_UNLOCKED __SPIN_LOCK_UNLOCKED
#define DEFINE_RAW_SPINLOCK DEFINE_SPINLOCK
#define raw_spin_lock_init spin_lock_init
#define raw_spin_lock spin_lock
#define raw_spin_trylock spin_trylock
#define raw_spin_unlock spin_unlock
#define raw_spin_is_locked spin_is_locked
#define raw_spin_lock_irq spin_lock_irq
#define raw_spin_unlock_irq spin_unlock_irq
#define raw_spin_lock_irqsave spin_lock_irqsave
#define raw_spin_unlock_irqrestore spin_unlock_irqrestore

struct mutex {
	u32 __holder;
};

#define DEFINE_MUTEX(name) struct mutex name = { 0 }
#define mutex_init spin_lock_init
#define mutex_lock spin_lock
#define mutex_trylock spin_trylock
#define mutex_unlock spin_unlock
#define mutex_is_locked spin_is_locked
