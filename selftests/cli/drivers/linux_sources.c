// SPDX-License-Identifier: GPL-2.0-only
/* Two CPUs on one of Linux's own files, from the tree that -I names. A macro chooses which. */
#include <pthread.h>

#include <linux/sched/debug.h>
#include <linux/sched/signal.h>

static int count, copy;

/* These are for a lock. With --races relaxed, only an assertion can show what a race does. */
static inline void look(void)
{
	WARN_ON(count != copy);
}

static inline void change(void)
{
	look();
	copy = ++count;
}

#if defined(MUTEX)
#include <kernel/locking/mutex.c>
#include <kernel/locking/osq_lock.c>

static DEFINE_MUTEX(lock);

static void act(long id)
{
	mutex_lock(&lock);
	change();
	mutex_unlock(&lock);
}
#elif defined(RWSEM)
#include <kernel/locking/osq_lock.c>
#include <kernel/locking/rwsem.c>

static DECLARE_RWSEM(lock);

static void act(long id)
{
	id ? down_write(&lock) : down_read(&lock);
	id ? change() : look();
	id ? up_write(&lock) : up_read(&lock);
}
#elif defined(QRWLOCK)
#include <kernel/locking/qrwlock.c>

static arch_rwlock_t lock = __ARCH_RW_LOCK_UNLOCKED;

static void act(long id)
{
	id ? arch_write_lock(&lock) : arch_read_lock(&lock);
	id ? change() : look();
	id ? arch_write_unlock(&lock) : arch_read_unlock(&lock);
}
#elif defined(OSQ)
#include <kernel/locking/osq_lock.c>

static struct optimistic_spin_queue lock;

static void act(long id)
{
	preempt_disable();
	if (osq_lock(&lock)) {
		WARN_ON(xchg(&count,
			     1)); /* the queue keeps its holders apart, and orders nothing */
		xchg(&count, 0);
		osq_unlock(&lock);
	}
	preempt_enable();
}
#elif defined(COMPLETION)
#include <linux/swait.h>

#define WF_CURRENT_CPU 0x40
void __prepare_to_swait(struct swait_queue_head *head, struct swait_queue *entry);
void swake_up_all_locked(struct swait_queue_head *head);
#include <kernel/sched/completion.c>

/* The waiter frees it, so complete() must be over by then. */
static struct completion *done;

static void __attribute__((constructor)) make(void)
{
	done = kmalloc(sizeof(*done), GFP_KERNEL);
	init_completion(done);
}

static void act(long id)
{
	if (id) {
		count = 1;
		complete(done);
		return;
	}
	if (!completion_done(done))
		wait_for_completion(done);
	WARN_ON(count != 1);
	kfree(done);
}
#elif defined(WAIT)
#include <linux/kthread.h>
#include <linux/poll.h>

#define WF_SYNC 0x10
#define WF_CURRENT_CPU 0x40
#define kthread_should_stop_or_park() false
#include <kernel/sched/wait.c>

static DECLARE_WAIT_QUEUE_HEAD(queue);

static void act(long id)
{
	if (!id) {
		wait_event(queue, READ_ONCE(count));
		return;
	}
	WRITE_ONCE(count, 1);
	if (wq_has_sleeper(&queue))
		wake_up(&queue);
}
#elif defined(KFIFO)
#include <lib/kfifo.c>

static DEFINE_KFIFO(fifo, int, 2);

static void act(long id)
{
	int value = 7;

	if (id)
		kfifo_in(&fifo, &value, 1);
	if (id || kfifo_is_empty(&fifo))
		return;
#ifndef UNFENCED
	smp_rmb(); /* kfifo_out() has none between its index and its data */
#endif
	WARN_ON(!kfifo_out(&fifo, &value, 1) || value != 7);
}
#else
#include <lib/llist.c>
#include <linux/ptr_ring.h>
#include <linux/rculist.h>

struct item {
	struct llist_node link;
	struct list_head entry;
	int value;
};

static LLIST_HEAD(stack);
static LIST_HEAD(list);
static struct ptr_ring ring;

static void __attribute__((constructor)) make(void)
{
	WARN_ON(ptr_ring_init(&ring, 2, GFP_KERNEL));
}

static void put(struct item *it)
{
#if defined(LLIST)
	llist_add(&it->link, &stack);
#elif defined(RCULIST)
	list_add_rcu(&it->entry, &list);
#else
	ptr_ring_produce(&ring, it);
#endif
}

static struct item *get(void)
{
#if defined(LLIST)
	return (struct item *)llist_del_first(&stack);
#elif defined(RCULIST)
	return list_first_or_null_rcu(&list, struct item, entry);
#else
	return ptr_ring_consume(&ring);
#endif
}

static void act(long id)
{
	struct item *it = id ? kzalloc(sizeof(*it), GFP_KERNEL) : get();

	if (id) {
		it->value = 7;
		put(it);
	} else if (it) {
		WARN_ON(it->value != 7);
	}
}
#endif

static void *other(void *id)
{
	act(1);
	return NULL;
}

int main(void)
{
	pthread_t thread;

	pthread_create(&thread, NULL, other, NULL);
	act(0);
	pthread_join(thread, NULL);
	return 0;
}
