// SPDX-License-Identifier: GPL-2.0-only
//
// Masks and counts, and the rules about them.
#include "checker/linux/context.hpp"

#include <fmt/core.h>

#include "checker/linux/module.hpp"

namespace locklab::model {
namespace {

// Why it may not sleep, or null.
const char *hindrance_to_sleep(const caller &self)
{
    const kernel_context &it = context_of(self);
    const cpu_state &flags = self.own_cpu();
    // A LOCKLAB_C_LOCK() cannot say that it sleeps, so its clients' masking does not count.
    const bool is_masked = flags.irq != unmasked &&
                           (self.is_program() || self.code().kernel->registers_locks != nullptr);
    return is_masked && flags.where == context::hardirq ? "in an interrupt handler"
           : flags.where == context::softirq            ? "in a softirq"
           : is_masked                                  ? "with interrupts off"
           : it.has_softirqs_off()                      ? "with softirqs off"
           : it.preempt_count != 0                      ? "under a spinlock, or with preemption off"
           : it.rcu_depth != 0                          ? "in an RCU read section"
                                                        : nullptr;
}

// What it has left undone, or null.
const char *imbalance(const caller &self)
{
    const kernel_context &it = context_of(self);
    const cpu_state &flags = self.own_cpu();
    const bool is_masked = flags.irq != unmasked;
    return own<held_locks>(self)->count != it.outer_locks ? "with a lock held"
           : is_masked != (flags.where == context::hardirq)
               ? is_masked ? "with interrupts off" : "with interrupts on"
           : it.has_softirqs_off() ? "with softirqs off"
           : it.preempt_count != 0 ? "with preemption off"
           : it.rcu_depth != 0     ? "in an RCU read section"
           : it.pins != 0          ? "with migration off"
                                   : nullptr;
}

} // namespace

bool is_atomic(const caller &self)
{
    const cpu_state &flags = self.own_cpu();
    return context_of(self).preempt_count != 0 || flags.irq != unmasked ||
           flags.where != context::task;
}

void break_rule(const caller &self, const char *kind, const std::string &story)
{
    const call_site site = self.source_line();
    self.fail(kind, site.line != 0 ? fmt::format("{}:{}: {}", site.file, site.line, story) : story,
              site);
}

void require_balance_at_end()
{
    locklab_linux_require_balance("a task ends");
}

extern "C" void locklab_linux_require_balance(const char *when)
{
    const caller self;
    if (const char *undone = imbalance(self))
        break_rule(self, "unbalanced", fmt::format("{} {}", when, undone));
}

extern "C" void locklab_linux_might_sleep()
{
    const caller self;
    if (const char *why = hindrance_to_sleep(self))
        break_rule(self, "sleep_in_atomic", fmt::format("it may sleep {}", why));
}

extern "C" int locklab_linux_context()
{
    return static_cast<int>(current_context());
}

extern "C" unsigned long locklab_linux_irq_save()
{
    const unsigned long flags = irq_save().flags;
    settle(caller());
    return flags;
}

extern "C" void locklab_linux_irq_restore(unsigned long flags)
{
    const caller self;
    if (flags == unmasked && current_context() == context::hardirq && self.is_program())
        break_rule(self, "unbalanced", "an interrupt handler turns interrupts on");
    irq_restore(flags);
    settle(self);
}

extern "C" bool locklab_linux_irq_enabled()
{
    return irq_enabled();
}

extern "C" int locklab_linux_preempt_count()
{
    return context_of(caller()).preempt_count;
}

// The count has a byte for each kind of masking, and none may go below zero.
extern "C" void locklab_linux_add_to_preempt_count(int change)
{
    const caller self;
    if ((change & 0xff00) != 0 && change > 0)
        self.offer_interrupt();
    if (((change_context(self).preempt_count += change) & 0x808080) != 0)
        break_rule(self, "unbalanced",
                   (-change & 0xff00) != 0 ? "it enables softirqs, which are not off"
                                           : "it enables preemption, which is not off");
    settle(self);
}

extern "C" void locklab_linux_call_after_unmasking()
{
    change_context(caller()).has_deferred = true;
}

extern "C" void *locklab_linux_current()
{
    return context_of(caller()).task;
}

extern "C" void locklab_linux_set_current(void *task)
{
    change_context(caller()).task = task;
}

} // namespace locklab::model
