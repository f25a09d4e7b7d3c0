// SPDX-License-Identifier: GPL-2.0-only
/* Its pop is a cmpxchg16b, and its push a compare-exchange of one half. */
#include <ck_stack.h>

#include "two_producers.h"

static ck_stack_t stack __attribute__((aligned(16)));
static ck_stack_entry_t entries[2];

static void set_up(void)
{
	ck_stack_init(&stack);
}

static void put(int *item)
{
#ifdef BUG
	ck_stack_push_spnc(&stack, &entries[item - items]);
#else
	ck_stack_push_mpmc(&stack, &entries[item - items]);
#endif
}

static int *take(void)
{
	ck_stack_entry_t *entry = ck_stack_pop_mpmc(&stack);

	return entry ? &items[entry - entries] : NULL;
}
