// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <locklab/peers.hpp>

#include "broken/aba.hpp"
#include "catalog/entry.hpp"
#include "structures/stack_hazard.hpp"
#include "structures/stack_locked.hpp"
#include "structures/stack_tagged.hpp"
#include "workloads/stack.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class ck_stack_peer;

namespace {

constexpr parameter lock_free[] = {stack_size};
constexpr parameter lock_based[] = {stack_size, spinlock_choice};

template <class Lock>
using locked_stack_workload = stack_workload<locked_stack<Lock>>;

template <class Stack>
constexpr subject stack(const char *name, const char *summary)
{
    return entry<stack_workload<Stack>>("stack", name, summary, lock_free);
}

constexpr subject stacks[] = {
    entry_over_spinlocks<locked_stack_workload>("stack", "stack_locked", "a list behind a lock",
                                                lock_based),
    stack<tagged_stack>("stack_tagged", "lock-free; pointer and count in a double-width CAS"),
    stack<hazard_stack>("stack_hazard", "lock-free; hazard pointers delay a node's reuse"),
    broken(stack<aba_stack>("broken_aba", "lock-free, but reuses nodes untagged")),
    peer_entry<stack_workload, ck_stack_peer>("stack", "ck_stack", "Concurrency Kit's MPMC stack",
                                              native_only, lock_free),
};

} // namespace

span<const subject> stack_subjects()
{
    return stacks;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
