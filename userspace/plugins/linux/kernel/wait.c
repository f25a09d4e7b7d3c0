// SPDX-License-Identifier: GPL-2.0-only
/* Wait queues, simple ones, and waits for a bit or a variable. */
#include <linux/swait.h>
#include <linux/wait_bit.h>

#include "internal.h"

/* The queue's lock. */
#define with_queue(head) \
	for (unsigned long flags = _raw_spin_lock_irqsave((raw_spinlock_t *)&(head)->lock), \
			   once = 1; \
	     once--; _raw_spin_unlock_irqrestore((raw_spinlock_t *)&(head)->lock, flags))

void __weak __init_waitqueue_head(struct wait_queue_head *head, const char *name,
				  struct lock_class_key *key)
{
	spin_lock_init(&head->lock);
	head->head = (struct list_head)LIST_HEAD_INIT(head->head);
}

void __weak init_wait_entry(struct wait_queue_entry *entry, int flags)
{
	*entry = (struct wait_queue_entry){ flags, current, autoremove_wake_function,
					    LIST_HEAD_INIT(entry->entry) };
}

static void enqueue_waiter(struct wait_queue_head *head, struct wait_queue_entry *entry)
{
	if (entry->flags & WQ_FLAG_EXCLUSIVE)
		list_add_tail(&entry->entry, &head->head);
	else
		list_add(&entry->entry, &head->head);
}

void __weak add_wait_queue(struct wait_queue_head *head, struct wait_queue_entry *entry)
{
	entry->flags &= ~WQ_FLAG_EXCLUSIVE;
	with_queue(head)
		enqueue_waiter(head, entry);
}

void __weak add_wait_queue_exclusive(struct wait_queue_head *head, struct wait_queue_entry *entry)
{
	entry->flags |= WQ_FLAG_EXCLUSIVE;
	with_queue(head)
		enqueue_waiter(head, entry);
}

void __weak remove_wait_queue(struct wait_queue_head *head, struct wait_queue_entry *entry)
{
	with_queue(head)
		list_del(&entry->entry);
}

/* As set_current_state(): the condition is read after this is seen. */
static void prepare_to_sleep(int state)
{
	hidden(STORE, current->__state, state, RELAXED);
	hidden_mb();
}

static bool join_queue(struct wait_queue_head *head, struct wait_queue_entry *entry, int state,
		       unsigned int set, unsigned int clear)
{
	bool is_first = false;

	with_queue(head) {
		entry->flags = (entry->flags & ~clear) | set;
		if (entry->entry.next == &entry->entry) {
			is_first = head->head.next == &head->head;
			enqueue_waiter(head, entry);
		}
		prepare_to_sleep(state);
	}
	return is_first;
}

long __weak prepare_to_wait_event(struct wait_queue_head *head, struct wait_queue_entry *entry,
				  int state)
{
	if (is_interrupted(state)) {
		finish_wait(head, entry);
		return -ERESTARTSYS;
	}
	join_queue(head, entry, state, 0, 0);
	return 0;
}

void __weak prepare_to_wait(struct wait_queue_head *head, struct wait_queue_entry *entry, int state)
{
	join_queue(head, entry, state, 0, WQ_FLAG_EXCLUSIVE);
}

bool __weak prepare_to_wait_exclusive(struct wait_queue_head *head, struct wait_queue_entry *entry,
				      int state)
{
	return join_queue(head, entry, state, WQ_FLAG_EXCLUSIVE, 0);
}

/* A waiter that has been taken off its queue does not touch that again. */
static bool has_left(struct list_head *entry)
{
	hidden(STORE, current->__state, TASK_RUNNING, RELAXED);
	return hidden_load(entry->next, ACQUIRE) == (locklab_word)entry;
}

static void leave_queue(struct list_head *entry)
{
	__list_del_entry(entry);
	entry->prev = entry;
	hidden(STORE, entry->next, entry, RELEASE);
}

void __weak finish_wait(struct wait_queue_head *head, struct wait_queue_entry *entry)
{
	if (has_left(&entry->entry))
		return;
	with_queue(head)
		if (entry->entry.next != &entry->entry)
			leave_queue(&entry->entry);
}

int __weak default_wake_function(struct wait_queue_entry *entry, unsigned int states, int flags,
				 void *key)
{
	return wake_task(entry->private, states);
}

int __weak autoremove_wake_function(struct wait_queue_entry *entry, unsigned int states, int flags,
				    void *key)
{
	if (!default_wake_function(entry, states, flags, key))
		return 0;
	leave_queue(&entry->entry);
	return 1;
}

/* Returns how many exclusive waiters it woke. With @most 0 that is all of them. */
static int wake_waiters(struct wait_queue_head *head, unsigned int states, int most, void *key)
{
	struct wait_queue_entry *entry, *next;
	int woken = 0;

	list_for_each_entry_safe(entry, next, &head->head, entry) {
		bool is_exclusive =
			(entry->func == woken_wake_function ? hidden_load(entry->flags, RELAXED) :
							      entry->flags) &
			WQ_FLAG_EXCLUSIVE;
		int result = entry->func(entry, states, 0, key);

		if (result < 0 || (result && is_exclusive && ++woken == most))
			break;
	}
	return woken;
}

PROVIDE(int, __wake_up, struct wait_queue_head *head, unsigned int states, int most, void *key)
{
	int woken = 0;

	with_queue(head)
		woken = wake_waiters(head, states, most, key);
	return woken;
}

void __weak __wake_up_locked(struct wait_queue_head *head, unsigned int states, int most)
{
	wake_waiters(head, states, most, NULL);
}

void __weak __wake_up_sync(struct wait_queue_head *head, unsigned int states)
{
	provided___wake_up(head, states, 1, NULL);
}

void __weak __init_swait_queue_head(struct swait_queue_head *head, const char *name,
				    struct lock_class_key *key)
{
	raw_spin_lock_init(&head->lock);
	head->task_list = (struct list_head)LIST_HEAD_INIT(head->task_list);
}

PROVIDE(void, __prepare_to_swait, struct swait_queue_head *head, struct swait_queue *entry)
{
	entry->task = current;
	if (entry->task_list.next == &entry->task_list)
		list_add_tail(&entry->task_list, &head->task_list);
}

long __weak prepare_to_swait_event(struct swait_queue_head *head, struct swait_queue *entry,
				   int state)
{
	with_queue(head) {
		provided___prepare_to_swait(head, entry);
		prepare_to_sleep(state);
	}
	return 0;
}

void __weak __finish_swait(struct swait_queue_head *head, struct swait_queue *entry)
{
	if (!has_left(&entry->task_list))
		leave_queue(&entry->task_list);
}

void __weak finish_swait(struct swait_queue_head *head, struct swait_queue *entry)
{
	if (!has_left(&entry->task_list))
		with_queue(head)
			__finish_swait(head, entry);
}

PROVIDE(void, swake_up_locked, struct swait_queue_head *head)
{
	struct list_head *first = head->task_list.next;

	if (first == &head->task_list)
		return;
	wake_up_process(container_of(first, struct swait_queue, task_list)->task);
	leave_queue(first);
}

PROVIDE(void, swake_up_all_locked, struct swait_queue_head *head)
{
	while (head->task_list.next != &head->task_list)
		provided_swake_up_locked(head);
}

void __weak swake_up_one(struct swait_queue_head *head)
{
	with_queue(head)
		provided_swake_up_locked(head);
}

void __weak swake_up_all(struct swait_queue_head *head)
{
	with_queue(head)
		provided_swake_up_all_locked(head);
}

long __weak wait_woken(struct wait_queue_entry *entry, unsigned int state, long timeout)
{
	prepare_to_sleep((int)state);
	if (!(hidden_load(entry->flags, RELAXED) & WQ_FLAG_WOKEN) && !is_being_stopped())
		timeout = schedule_timeout(timeout);
	hidden(STORE, current->__state, TASK_RUNNING, RELAXED);
	hidden(AND, entry->flags, ~WQ_FLAG_WOKEN, FULL);
	return timeout;
}

int __weak woken_wake_function(struct wait_queue_entry *entry, unsigned int states, int flags,
			       void *key)
{
	hidden(OR, entry->flags, WQ_FLAG_WOKEN, FULL);
	return default_wake_function(entry, states, flags, key);
}

/* All bits and variables share one queue. As in the kernel, a waker looks at it with no barrier. */
static DECLARE_WAIT_QUEUE_HEAD(keyed_waiters);

static int wake_if_key_matches(struct wait_queue_entry *entry, unsigned int states, int flags,
			       void *argument)
{
	struct wait_bit_key *own = &container_of(entry, struct wait_bit_queue_entry, wq_entry)->key;
	struct wait_bit_key *key = argument;

	return own->flags == key->flags && own->bit_nr == key->bit_nr &&
	       autoremove_wake_function(entry, states, flags, key);
}

PROVIDE(void, wake_up_bit, void *word, int bit)
{
	/* As in Linux, the barrier before this test is the caller's to supply. */
	if (waitqueue_active(&keyed_waiters))
		provided___wake_up(&keyed_waiters, TASK_NORMAL, 1,
				   &(struct wait_bit_key){ word, bit });
}

void __weak wake_up_var(void *variable)
{
	provided_wake_up_bit(variable, -1);
}

wait_queue_head_t *__weak __var_waitqueue(void *variable)
{
	return &keyed_waiters;
}

void __weak init_wait_var_entry(struct wait_bit_queue_entry *entry, void *variable, int flags)
{
	entry->key = (struct wait_bit_key){ variable, -1 };
	init_wait_entry(&entry->wq_entry, flags);
	entry->wq_entry.func = wake_if_key_matches;
}

int __weak bit_wait(struct wait_bit_key *key, int state)
{
	schedule();
	return is_interrupted(state) ? -EINTR : 0;
}

PROVIDE(int, out_of_line_wait_on_bit, unsigned long *word, int bit, wait_bit_action_f *action,
	unsigned int state)
{
	struct wait_bit_queue_entry entry;
	int error = 0;

	init_wait_var_entry(&entry, word, 0);
	entry.key.bit_nr = bit;
	do {
		prepare_to_wait(&keyed_waiters, &entry.wq_entry, (int)state);
		if (test_bit(bit, word))
			error = action(&entry.key, (int)state);
	} while (test_bit_acquire(bit, word) && !error);
	finish_wait(&keyed_waiters, &entry.wq_entry);
	return error;
}
