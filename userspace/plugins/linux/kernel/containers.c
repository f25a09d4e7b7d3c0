// SPDX-License-Identifier: GPL-2.0-only
/* What llist.h and kfifo.h leave to the kernel's lib/. */
#include <linux/kfifo.h>
#include <linux/llist.h>

#include "internal.h"

PROVIDE(bool, llist_add_batch, struct llist_node *first, struct llist_node *last,
	struct llist_head *head)
{
	struct llist_node *old;

	do {
		last->next = old = READ_ONCE(head->first);
	} while (cmpxchg(&head->first, old, first) != old);
	return !old;
}

struct llist_node *__weak llist_del_first(struct llist_head *head)
{
	struct llist_node *first;

	do {
		first = smp_load_acquire(&head->first); /* pairs with the cmpxchg() that added it */
	} while (first && cmpxchg(&head->first, first, READ_ONCE(first->next)) != first);
	return first;
}

struct llist_node *__weak llist_reverse_order(struct llist_node *rest)
{
	struct llist_node *reversed = NULL;

	while (rest) {
		swap(rest->next, reversed);
		swap(rest, reversed);
	}
	return reversed;
}

int __weak __kfifo_init(struct __kfifo *fifo, void *buffer, unsigned int bytes, size_t each)
{
	unsigned int room = bytes / each < 2 ? 0 : rounddown_pow_of_two(bytes / each);

	*fifo = (struct __kfifo){ .mask = room ? room - 1 : 0, .esize = each, .data = buffer };
	return room ? 0 : -EINVAL;
}

PROVIDE(int, __kfifo_alloc, struct __kfifo *fifo, unsigned int room, size_t each, gfp_t flags)
{
	size_t bytes = room < 2 ? 0 : roundup_pow_of_two(room) * each;

	return __kfifo_init(fifo, bytes ? allocate(bytes, flags) : NULL, bytes, each);
}

PROVIDE(int, __kfifo_alloc_node, struct __kfifo *fifo, unsigned int room, size_t each, gfp_t flags)
{
	return provided___kfifo_alloc(fifo, room, each, flags);
}

void __weak __kfifo_free(struct __kfifo *fifo)
{
	kfree(fifo->data);
	*fifo = (struct __kfifo){};
}

#define element_of(fifo, index) ((fifo)->data + (size_t)((index) & (fifo)->mask) * (fifo)->esize)

/* These keep the header's promise, that one reader and one writer need no lock. */
unsigned int __weak __kfifo_in(struct __kfifo *fifo, const void *from, unsigned int count)
{
	unsigned int used = fifo->in - hidden_load(fifo->out, ACQUIRE);

	count = min(count, fifo->mask + 1 - used);
	for (unsigned int i = 0; i < count; i++)
		memcpy(element_of(fifo, fifo->in + i), from + (size_t)i * fifo->esize, fifo->esize);
	hidden(STORE, fifo->in, fifo->in + count, RELEASE);
	return count;
}

unsigned int __weak __kfifo_out_peek(struct __kfifo *fifo, void *to, unsigned int count)
{
	unsigned int used = hidden_load(fifo->in, ACQUIRE) - fifo->out;

	count = min(count, used);
	for (unsigned int i = 0; i < count; i++)
		memcpy(to + (size_t)i * fifo->esize, element_of(fifo, fifo->out + i), fifo->esize);
	return count;
}

unsigned int __weak __kfifo_out(struct __kfifo *fifo, void *to, unsigned int count)
{
	count = __kfifo_out_peek(fifo, to, count);
	if (count)
		hidden(STORE, fifo->out, fifo->out + count, RELEASE);
	return count;
}
