// SPDX-License-Identifier: GPL-2.0-only
//
// What the headers of --linux call: see plugins/linux/locklab/linux.h.
#include "checker/runtime/caller.hpp"

namespace locklab::model {

// The numbers are those of verb, memory_order and barrier.
extern "C" u64 locklab_linux_operation(u8 what, volatile void *address, u32 size, u64 operand,
                                       u64 expected, int order, u8 as)
{
    const u64 mask = size != 0 ? ~u64{0} >> (64 - 8 * size) : 0;
    const bool acquires_only = memory_order{order} == acquire;
    return perform({.what = verb{what},
                    .target = {const_cast<void *>(address), size, form::unknown},
                    .order = memory_order{order},
                    .operand = operand & mask,
                    .expected = expected & mask,
                    .failure = relaxed,
                    .failure_is_given = acquires_only || memory_order{order} == seq_cst,
                    .as = barrier{as}})
        .found;
}

extern "C" void locklab_linux_lock(void *lock)
{
    caller().lock(hidden_word(lock), barrier::lock);
}

extern "C" bool locklab_linux_try_lock(void *lock)
{
    return caller().try_lock(hidden_word(lock), barrier::lock);
}

extern "C" void locklab_linux_unlock(void *lock)
{
    caller().unlock(hidden_word(lock), barrier::unlock);
}

extern "C" unsigned long locklab_linux_irq_save()
{
    return irq_save().flags;
}

extern "C" void locklab_linux_irq_restore(unsigned long flags)
{
    irq_restore(flags);
}

extern "C" bool locklab_linux_irq_enabled()
{
    return irq_enabled();
}

extern "C" bool locklab_linux_in_handler()
{
    return current_context() != context::task;
}

extern "C" int locklab_linux_cpu()
{
    return static_cast<int>(cpu_id());
}

// A per-CPU variable is thread-local, and its address may be that of any CPU's copy. With a
// negative number it is this CPU's that is wanted.
extern "C" const void *locklab_linux_per_cpu(const void *address, int cpu, bool is_constant)
{
    const caller self;
    const std::optional<usize> offset = self.offset_of_per_cpu(address);
    if (!offset)
        unmodelled("a per-CPU variable that DEFINE_PER_CPU() did not make");
    if (cpu >= static_cast<int>(most_threads))
        self.fail("crash", "it asks for a variable of a CPU that there is not", self.here());
    return *offset + (cpu < 0 ? self.own_cpus_variables()
                              : self.variables_of_cpu(static_cast<u32>(cpu), !is_constant));
}

} // namespace locklab::model
