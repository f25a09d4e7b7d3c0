// SPDX-License-Identifier: GPL-2.0-only
/* liburcu's headers have the code only for a program that says this of itself. */
#define _LGPL_SOURCE
#include <urcu/wfcqueue.h>

#include "two_producers.h"

static struct cds_wfcq_head head;
static struct cds_wfcq_tail tail;
static struct cds_wfcq_node nodes[2];

static void set_up(void)
{
	cds_wfcq_init(&head, &tail);
}

static void put(int *item)
{
	cds_wfcq_node_init(&nodes[item - items]);
	cds_wfcq_enqueue(&head, &tail, &nodes[item - items]);
#ifdef BUG
	*item = 1;
#endif
}

static int *take(void)
{
	struct cds_wfcq_node *node = __cds_wfcq_dequeue_nonblocking(&head, &tail);

	return node && node != CDS_WFCQ_WOULDBLOCK ? &items[node - nodes] : NULL;
}
