// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Counted interrupt masking, after xv6's push_off() and pop_off().
//
// Invariant: a CPU has interrupts off while its pushes outnumber its pops. The
// last pop restores the state that the first push found, so locks can be
// released in any order. Saving the flags in each lock cannot do that.
// Contexts: task, softirq and hardirq. Nothing may sleep between push and pop.
#pragma once

#include "locklab/monitor.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

// Returns this CPU's count. A masked thread cannot migrate, so it stays ours.
inline irq_nesting &irq_push()
{
    const irq_saved saved = irq_save();
    if (saved.cpu->depth++ == 0) {
        saved.cpu->outermost_flags = saved.flags;
        if constexpr (has_interrupts)
            saved.cpu->waited = {};
    }
    return *saved.cpu;
}

// Undoes the irq_push() that returned `cpu`.
inline void irq_pop(irq_nesting &cpu, call_site site = call_site::here())
{
    if (cpu.depth == 0) [[unlikely]]
        report(violation::unbalanced_pop, site, " pops the interrupt mask, which nobody pushed");
    else if (--cpu.depth == 0) [[likely]]
        irq_restore(cpu.outermost_flags);
}

// Undoes any irq_push(). Without one we might migrate, so mask to look.
inline void irq_pop(call_site site = call_site::here())
{
    const irq_saved saved = irq_save();
    const bool balanced = saved.cpu->depth != 0;
    irq_pop(*saved.cpu, site);
    if (!balanced)
        irq_restore(saved.flags);
}

class irq_guard : non_copyable {
public:
    irq_guard() : cpu_(irq_push()) {}
    ~irq_guard() { irq_pop(cpu_); }

    irq_nesting &cpu() const { return cpu_; }

private:
    irq_nesting &cpu_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
