// SPDX-License-Identifier: GPL-2.0-only
//
// A thread's CPU: its interrupt flag, its number and its clock.
#include "platforms/model/accesses.hpp"

namespace locklab::model {

irq_saved irq_save()
{
    execution &run = execution::current();
    finish_volatile(run);
    run.self().frame = __builtin_dwarf_cfa();
    run.offer_interrupt();
    return {exchange(run.self().irq, masked), run.self().nesting};
}

void irq_restore(unsigned long flags)
{
    execution::current().self().irq =
        flags == masked || flags == masked_for_lock ? static_cast<irq_flags>(flags) : unmasked;
}

bool irq_enabled()
{
    return execution::current().self().irq == unmasked;
}

// A lock that masks for a moment restores this state, and one that keeps interrupts off does not.
unsigned long mask_for_lock()
{
    const unsigned long flags = irq_save().flags;
    irq_restore(masked_for_lock);
    return flags;
}

void notice_own_masking()
{
    if (execution &run = execution::current(); run.self().irq == masked) {
        run.subject.known.masks_itself = true;
        run.start_again();
    }
}

bool lock_masks_itself()
{
    return execution::current().subject.known.masks_itself;
}

bool is_offered(u32 action)
{
    return execution::current().subject.family.offers(action);
}

context current_context()
{
    return execution::current().self().where;
}

u32 cpu_id()
{
    execution &run = execution::current();
    if (run.is_watched() && !exchange(run.subject.known.asks_for_cpu, true))
        run.start_again();
    return run.self().id;
}

// It moves when it is read, and ever faster, so that a loop soon meets any deadline.
nanoseconds now()
{
    thread &self = execution::current().self();
    ++self.own_changes;
    constexpr u32 reads_per_doubling = 16;
    constexpr u32 most_doublings = 20;
    const u32 doublings = min(self.clock_reads++ / reads_per_doubling, most_doublings);
    return self.clock = self.clock + microseconds(u64{1} << doublings);
}

} // namespace locklab::model
