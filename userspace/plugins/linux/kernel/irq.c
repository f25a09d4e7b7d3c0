// SPDX-License-Identifier: GPL-2.0-only
/*
 * Interrupt handlers. The device may interrupt at any step, so a handler is always pending. Each is
 * a source, and its thread is another. Their object is made of the line's number and the cookie.
 */
#include "source.h"

#define LINE_SHIFT 48
#define action_of(line, cookie) \
	((void *)((unsigned long)(line) << LINE_SHIFT ^ (unsigned long)(cookie) % BIT(LINE_SHIFT)))
#define line_of(source) ((unsigned long)(source)->object >> LINE_SHIFT)

static const struct source_kind handler_kind, irq_thread_kind;

static void begin_handler(struct source *source, struct call *call)
{
	locklab_linux_tell(source->kind == &handler_kind ? "handles interrupt {}" :
							   "runs the thread of interrupt {}",
			   NULL, line_of(source));
}

static void call_action(struct source *source, struct call *call)
{
	const irq_handler_t handler = (irq_handler_t)call->function;

	call->result = IRQ_WAKE_THREAD;
	if (handler)
		call->result = (int)handler((int)line_of(source), call->argument);
}

/* The handlers of one line run in turn. The first of them has the lock for that. */
static void run_handler(struct source *source, struct call *call)
{
	struct source *first = NULL;
	int sharers = 0;

	for_each_source(each, &handler_kind)
		if (line_of(each) == line_of(source) && !sharers++)
			first = each;
	if (sharers > 1)
		lock_word(&first->line_lock);
	call_action(source, call);
	if (sharers > 1)
		unlock_word(&first->line_lock, 0);
}

/* With IRQF_ONESHOT the line is masked until the thread has run. */
static void end_handler(struct source *source, struct call *call)
{
	if (call->result & IRQ_WAKE_THREAD) {
		struct source *thread = lock_source(find_source(source->object, &irq_thread_kind));

		require(thread, "misuse", "a handler that has no thread returns IRQ_WAKE_THREAD");
		if (!arm(thread, LOCKLAB_ANY_CPU) && call->flags & IRQF_ONESHOT)
			source->disabled++;
		unlock_source(thread);
	}
	arm(source, LOCKLAB_ANY_CPU);
}

static void run_irq_thread(struct source *source, struct call *call)
{
	struct source *handler = find_source(source->object, &handler_kind);

	call_action(source, call);
	if (call->flags & IRQF_ONESHOT) {
		lock_source(handler)->disabled--;
		unlock_source(handler);
	}
}

static const struct source_kind handler_kind = {
	.if_unloaded = "an interrupt handler can still run after module_exit",
	.context = LOCKLAB_IN_HARDIRQ,
	.begin = begin_handler,
	.run = run_handler,
	.end = end_handler,
};

static const struct source_kind irq_thread_kind = {
	.if_unloaded = "an interrupt's thread can still run after module_exit",
	.context = LOCKLAB_IN_TASK,
	.begin = begin_handler,
	.run = run_irq_thread,
};

int __weak request_threaded_irq(unsigned int line, irq_handler_t handler, irq_handler_t thread,
				unsigned long flags, const char *name, void *cookie)
{
	struct source *source;

	might_sleep();
	if ((flags & IRQF_SHARED && !cookie) || (!handler && !(thread && flags & IRQF_ONESHOT)))
		return -EINVAL;
	if (thread) {
		source = lock_source(source_of(action_of(line, cookie), &irq_thread_kind));
		source->call = (struct call){ thread, cookie, flags };
		unlock_source(source);
	}
	source = lock_source(source_of(action_of(line, cookie), &handler_kind));
	require(!source->owner, "misuse", "it requests an interrupt twice, with one cookie");
	locklab_linux_tell("requests interrupt {}", NULL, line);
	source->owner = source;
	source->call = (struct call){ handler, cookie, flags };
	source->disabled = flags & IRQF_NO_AUTOEN ? 1 : 0;
	arm(source, LOCKLAB_ANY_CPU);
	unlock_source(source);
	return 0;
}

static void flush_irq_thread(struct source *handler)
{
	unlock_and_flush(lock_source(find_source(handler->object, &irq_thread_kind)));
}

const void *__weak free_irq(unsigned int line, void *cookie)
{
	struct source *source = find_source(action_of(line, cookie), &handler_kind);

	might_sleep();
	require(lock_resting_source(source) && source->owner, "misuse",
		"it frees an interrupt that it has not requested");
	source->owner = NULL;
	disarm(source);
	unlock_source(source);
	flush_irq_thread(source);
	locklab_linux_tell("has freed interrupt {}", NULL, line);
	return "";
}

static void change_line(unsigned int line, int disabled, bool waits)
{
	for_each_source(source, &handler_kind) {
		if (line_of(source) != line)
			continue;
		waits ? lock_resting_source(source) : lock_source(source);
		source->disabled += disabled;
		require(source->disabled >= 0 || !source->owner, "unbalanced",
			"it enables an interrupt that is not disabled");
		if (disabled < 0 && in_task() && !(current->flags & PF_WQ_WORKER))
			source->runs = 0;
		unlock_source(source);
		if (waits)
			flush_irq_thread(source);
	}
}

void __weak disable_irq_nosync(unsigned int line)
{
	change_line(line, 1, false);
	locklab_linux_tell("has disabled interrupt {}", NULL, line);
}

void __weak disable_irq(unsigned int line)
{
	might_sleep();
	change_line(line, 1, true);
	locklab_linux_tell("has disabled interrupt {}", NULL, line);
}

void __weak enable_irq(unsigned int line)
{
	locklab_linux_tell("enables interrupt {}", NULL, line);
	change_line(line, -1, false);
}

void __weak synchronize_irq(unsigned int line)
{
	might_sleep();
	change_line(line, 0, true);
}
