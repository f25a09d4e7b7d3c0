/* SPDX-License-Identifier: GPL-2.0-only */
/* The tracepoints. No event carries a kernel address. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM locklab

#if !defined(LOCKLAB_EVENTS_H) || defined(TRACE_HEADER_MULTI_READ)
#define LOCKLAB_EVENTS_H

#include <linux/tracepoint.h>

#define LOCKLAB_TRACE_NAME_SIZE 32

/* clang-format off */

DECLARE_EVENT_CLASS(locklab_lock,
		    TP_PROTO(const char *name, u32 index),
		    TP_ARGS(name, index),
		    TP_STRUCT__entry(__array(char, lock, LOCKLAB_TRACE_NAME_SIZE)
				     __field(u32, index)),
		    TP_fast_assign(strscpy_pad(__entry->lock, name, sizeof(__entry->lock));
				   __entry->index = index;),
		    TP_printk("lock=%s index=%u", __entry->lock, __entry->index));

/* Someone else holds or wants the lock. An acquire follows, unless it refuses or gives up. */
DEFINE_EVENT(locklab_lock, locklab_contend,
	     TP_PROTO(const char *name, u32 index),
	     TP_ARGS(name, index));

/* Just after the lock is taken. */
DEFINE_EVENT(locklab_lock, locklab_acquire,
	     TP_PROTO(const char *name, u32 index),
	     TP_ARGS(name, index));

/* Just before it is given up. */
DEFINE_EVENT(locklab_lock, locklab_release,
	     TP_PROTO(const char *name, u32 index),
	     TP_ARGS(name, index));

DECLARE_EVENT_CLASS(locklab_request,
		    TP_PROTO(u64 sequence, u64 tag),
		    TP_ARGS(sequence, tag),
		    TP_STRUCT__entry(__field(u64, sequence)
				     __field(u64, tag)),
		    TP_fast_assign(__entry->sequence = sequence;
				   __entry->tag = tag;),
		    TP_printk("sequence=%llu tag=%llu", __entry->sequence, __entry->tag));

/* Appended to the queue, under its lock. */
DEFINE_EVENT(locklab_request, locklab_submit,
	     TP_PROTO(u64 sequence, u64 tag),
	     TP_ARGS(sequence, tag));

/* Finished by the device's interrupt. */
DEFINE_EVENT(locklab_request, locklab_interrupt,
	     TP_PROTO(u64 sequence, u64 tag),
	     TP_ARGS(sequence, tag));

/* Completed by the softirq. */
DEFINE_EVENT(locklab_request, locklab_complete,
	     TP_PROTO(u64 sequence, u64 tag),
	     TP_ARGS(sequence, tag));

/* clang-format on */

#endif /* LOCKLAB_EVENTS_H */

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#define TRACE_INCLUDE_FILE events
#include <trace/define_trace.h>
