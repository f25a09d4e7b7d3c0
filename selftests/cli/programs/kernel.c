// SPDX-License-Identifier: GPL-2.0-only
/* Small programs for --linux, chosen and marked as in pthreads.c. */
#include <assert.h>
#include <pthread.h>

#include <linux/atomic.h>
#include <linux/bitops.h>
#include <linux/percpu.h>
#include <linux/refcount.h>
#include <linux/slab.h>
#include <linux/spinlock.h>

#ifdef BUG
enum { bug = 1 };
#else
enum { bug = 0 };
#endif

struct item {
	int value;
	struct item *next;
	refcount_t users;
};

static int data, flag, other, seen[2];
static atomic_t count, done;
static unsigned long bits;
static struct item *head, *counted;
static DEFINE_SPINLOCK(lock);
static DEFINE_PER_CPU(int, events) = 3;

static void both_saw(long id, int value)
{
	seen[id] = value;
	if (atomic_inc_return(&done) == 2)
		BUG_ON(!seen[0] && !seen[1]); /* increment after_atomic failed_cmpxchg */
}

/* data_race */
void *write_barrier(void *id)
{
	if (id) {
		data = 1; /* write_barrier */
		if (!bug)
			smp_wmb();
		WRITE_ONCE(flag, 1);
	} else if (READ_ONCE(flag)) {
		smp_rmb();
		assert(data);
	}
	return NULL;
}

/* data_race: smp_wmb() orders no read */
void *read_before_wmb(void *id)
{
	if (id) {
		other = data; /* read_before_wmb */
		if (bug)
			smp_wmb();
		else
			smp_mb();
		WRITE_ONCE(flag, 1);
	} else if (smp_load_acquire(&flag)) {
		data = 1;
	}
	return NULL;
}

/* data_race: smp_rmb() orders no write */
void *write_after_rmb(void *id)
{
	if (id) {
		data = 1;
		smp_store_release(&flag, 1);
	} else if (READ_ONCE(flag)) {
		smp_rmb();
		if (!bug)
			smp_acquire__after_ctrl_dep();
		data = 2; /* write_after_rmb */
	}
	return NULL;
}

/* assertion: smp_wmb() does not pass on what another CPU wrote */
void *not_cumulative(void *id)
{
	if (id == (void *)2) {
		WRITE_ONCE(data, 1);
	} else if (id && READ_ONCE(data)) {
		if (bug)
			smp_wmb();
		else
			smp_mb();
		WRITE_ONCE(flag, 1);
	} else if (!id && smp_load_acquire(&flag)) {
		assert(READ_ONCE(data)); /* not_cumulative */
	}
	return NULL;
}

/* assertion: atomic_inc() orders nothing */
void *increment(void *id)
{
	WRITE_ONCE(*(id ? &data : &other), 1);
	if (bug)
		atomic_inc(&count);
	else
		atomic_inc_return(&count);
	both_saw((long)id, READ_ONCE(*(id ? &other : &data)));
	return NULL;
}

/* assertion: smp_mb__after_atomic() is for an update, and atomic_set() is none */
void *after_atomic(void *id)
{
	static atomic_t flags[2];

	if (bug)
		atomic_set(&flags[!id], 1);
	else
		atomic_inc(&flags[!id]);
	smp_mb__after_atomic();
	both_saw((long)id, atomic_read(&flags[!!id]));
	return NULL;
}

/* assertion: a cmpxchg() that fails orders nothing */
void *failed_cmpxchg(void *id)
{
	static int words[2];

	WRITE_ONCE(*(id ? &data : &other), 1);
	cmpxchg(&words[!id], bug, 2);
	both_saw((long)id, READ_ONCE(*(id ? &other : &data)));
	return NULL;
}

/* data_race: a pointer orders only what is reached through it */
void *dependency(void *id)
{
	struct item *it = id ? kzalloc(sizeof(*it), GFP_KERNEL) : READ_ONCE(head);

	if (id) {
		it->next = kmalloc(sizeof(*it), GFP_KERNEL);
		it->next->value = 1;
		data = 1; /* dependency */
		smp_wmb();
		WRITE_ONCE(head, it);
	} else if (it) {
		assert(bug ? data : it->next->value);
	}
	return NULL;
}

/* data_race */
void *bit_lock(void *id)
{
	while (test_and_set_bit_lock(3, &bits))
		cpu_relax();
	data++; /* bit_lock */
	if (bug)
		clear_bit(3, &bits);
	else
		clear_bit_unlock(3, &bits);
	return NULL;
}

/* data_race: another CPU's variable needs the lock */
void *of_cpus(void *id)
{
	unsigned long flags;

	if (!bug)
		spin_lock_irqsave(&lock, flags);
	__this_cpu_inc(events); /* of_cpus */
	assert(per_cpu(events, 3 - smp_processor_id()) >= 3 && per_cpu(events, 7) == 3);
	if (!bug)
		spin_unlock_irqrestore(&lock, flags);
	return NULL;
}

/* use_after_free */
void *last_user(void *id)
{
	struct item *it = counted;

	assert(it->value == 0);
	if (bug ? atomic_dec_return_relaxed(&it->users.refs) == 0 :
		  refcount_dec_and_test(&it->users))
		kfree(it); /* last_user */
	return NULL;
}

int main(void)
{
	const long threads = not_cumulative == CASE ? 3 : 2;
	pthread_t cpus[3];

	counted = kzalloc(sizeof(*counted), GFP_KERNEL);
	refcount_set(&counted->users, 2);
	for (long id = 0; id < threads; id++)
		pthread_create(&cpus[id], NULL, CASE, (void *)id);
	for (long id = 0; id < threads; id++)
		pthread_join(cpus[id], NULL);
	return 0;
}
