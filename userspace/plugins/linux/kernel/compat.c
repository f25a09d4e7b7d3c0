// SPDX-License-Identifier: GPL-2.0-only
/* Every difference between the kernels whose headers --linux takes. */
#include "internal.h"

/* Since 6.10 each allocator's symbol has a suffix. */
#define ALLOCATOR(name, result, ...) \
	PROVIDE(void *, name, __VA_ARGS__) \
	{ \
		return result; \
	} \
	PROVIDE(void *, name##_noprof, __VA_ARGS__) \
	{ \
		return result; \
	}

ALLOCATOR(__kmalloc, allocate(size, flags), size_t size, gfp_t flags)
ALLOCATOR(__kmalloc_node, allocate(size, flags), size_t size, gfp_t flags)
ALLOCATOR(__kmalloc_node_track_caller, allocate(size, flags), size_t size, gfp_t flags)
ALLOCATOR(kvmalloc_node, allocate(size, flags), size_t size, gfp_t flags)
ALLOCATOR(vmalloc, allocate(size, GFP_KERNEL), size_t size)
ALLOCATOR(vzalloc, allocate(size, GFP_KERNEL | __GFP_ZERO), size_t size)
ALLOCATOR(kmemdup, memcpy(allocate(size, flags), from, size), const void *from, size_t size,
	  gfp_t flags)
ALLOCATOR(krealloc, reallocate(old, size, flags), const void *old, size_t size, gfp_t flags)
ALLOCATOR(krealloc_node_align, reallocate(old, size, flags), const void *old, size_t size,
	  unsigned long align, gfp_t flags)
ALLOCATOR(kmem_cache_alloc, allocate_from(cache, flags), struct kmem_cache *cache, gfp_t flags)
ALLOCATOR(kmem_cache_alloc_node, allocate_from(cache, flags), struct kmem_cache *cache, gfp_t flags)
ALLOCATOR(__alloc_percpu, allocate_per_cpu(size, GFP_KERNEL), size_t size)
ALLOCATOR(__alloc_percpu_gfp, allocate_per_cpu(size, flags), size_t size, size_t align, gfp_t flags)
ALLOCATOR(pcpu_alloc, allocate_per_cpu(size, flags), size_t size, size_t align, bool reserved,
	  gfp_t flags)

#ifdef kvmalloc_node_align_noprof
ALLOCATOR(__kvmalloc_node, allocate(size, flags), size_t size, unsigned long align, gfp_t flags)
#else
ALLOCATOR(__kvmalloc_node, allocate(size, flags), size_t size, gfp_t flags)
#endif

#ifdef kmem_cache_create
struct kmem_cache *__weak __kmem_cache_create_args(const char *name, unsigned int size,
						   struct kmem_cache_args *more, slab_flags_t flags)
{
	return new_cache(size, flags, more ? more->ctor : NULL);
}
#else
struct kmem_cache *__weak kmem_cache_create(const char *name, unsigned int size, unsigned int align,
					    slab_flags_t flags, void (*construct)(void *))
{
	return new_cache(size, flags, construct);
}
#endif

static void *checked_workqueue(unsigned int flags, int max_active)
{
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 9, 0)
	if (flags & WQ_BH)
		locklab_linux_unmodelled("WQ_BH");
#endif
	/*
	 * One at a time is for each CPU or node, so the items may or may not all share that limit. Up
	 * to 6.7 they do, if the queue is unbound.
	 */
	if (max_active == 1 && !(flags & __WQ_ORDERED) &&
	    ((LINUX_VERSION_CODE < KERNEL_VERSION(6, 8, 0) && flags & WQ_UNBOUND) ||
	     locklab_linux_may()))
		flags |= __WQ_ORDERED;
	return new_workqueue(flags);
}

ALLOCATOR(alloc_workqueue, checked_workqueue(flags, max_active), const char *name,
	  unsigned int flags, int max_active)

/* Up to 6.2 the second argument is the head's offset, if there is a head. */
PROVIDE(void, kvfree_call_rcu, void *head, void *block)
{
	free_after_grace_period(head, (unsigned long)block < PAGE_SIZE ?
					      head - (unsigned long)block :
					      block);
}

#define RENAMED(type, old, new, result, ...) \
	PROVIDE(type, old, __VA_ARGS__) \
	{ \
		return result; \
	} \
	PROVIDE(type, new, __VA_ARGS__) \
	{ \
		return result; \
	}

RENAMED(void, init_timer_key, timer_init_key, set_up_timer(timer, function, flags),
	struct timer_list *timer, void (*function)(struct timer_list *), unsigned int flags)
RENAMED(int, try_to_del_timer_sync, timer_delete_sync_try, try_to_delete_timer(timer),
	struct timer_list *timer)
RENAMED(int, init_srcu_struct, init_srcu_struct_generic, 0, void)
RENAMED(void, hrtimer_init, hrtimer_init_on_stack, prepare_hrtimer(timer, NULL, mode),
	struct hrtimer *timer, clockid_t clock, enum hrtimer_mode mode)
RENAMED(void, hrtimer_setup, hrtimer_setup_on_stack, prepare_hrtimer(timer, function, mode),
	struct hrtimer *timer, void *function, clockid_t clock, enum hrtimer_mode mode)
RENAMED(void, srcu_check_nmi_safety, __srcu_check_read_flavor, (void)0, void)

/* Each has a base of its own, which says whether it is running. */
static void prepare_hrtimer(struct hrtimer *timer, void *function, enum hrtimer_mode mode)
{
	memset(timer, 0, sizeof(*timer));
	timer->is_soft = !!(mode & HRTIMER_MODE_SOFT);
	timer->base = locklab_linux_allocate_own(sizeof(*timer->base));
	ACCESS_PRIVATE(timer, function) = function;
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 18, 0)
	timer->base->get_time = ktime_get;
#endif
}

static void show_hrtimer_queued(struct hrtimer *timer, bool is_queued)
{
#ifdef HRTIMER_STATE_ENQUEUED
	hidden(STORE, timer->state, is_queued, RELAXED);
#else
	hidden(STORE, timer->is_queued, is_queued, RELAXED);
#endif
}

/* Interrupts that are off by a count. */
#ifdef HARDIRQ_DISABLE_OFFSET
void __weak _local_interrupt_save_state(unsigned long flags)
{
	model_task_of(current)->interrupt_state = flags;
}

void __weak _local_interrupt_enable(void)
{
	local_irq_restore(model_task_of(current)->interrupt_state);
}

void __weak _raw_spin_lock_irq_disable(raw_spinlock_t *lock)
{
	local_interrupt_disable();
	_raw_spin_lock(lock);
}

void __weak _raw_spin_unlock_irq_enable(raw_spinlock_t *lock)
{
	_raw_spin_unlock(lock);
	local_interrupt_enable();
}
#endif
