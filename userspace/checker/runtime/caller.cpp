// SPDX-License-Identifier: GPL-2.0-only
#include "checker/runtime/caller.hpp"

#include "checker/runtime/current.hpp"
#include "checker/runtime/recording.hpp"
#include "checker/runtime/scheduler.hpp"
#include "checker/runtime/waiting.hpp"
#include "harness/random.hpp"

namespace locklab::model {

bool caller::exists()
{
    return running_execution != nullptr;
}

caller::caller() : run_(current()) {}

u32 caller::id() const
{
    return run_.self().id;
}

bool caller::is_program() const
{
    return run_.subject.family.is_program;
}

const loaded_code &caller::code() const
{
    return run_.subject.loaded;
}

call_site caller::here() const
{
    return model::here(run_);
}

call_site caller::source_line() const
{
    return resolved(here());
}

void caller::tell(const char *what, const volatile void *about, u64 number) const
{
    note(run_, what, number, here(), {const_cast<const void *>(about), about != nullptr ? 1U : 0U});
}

void caller::fail(const char *kind, std::string story, call_site site) const
{
    model::fail(run_, kind, std::move(story), site);
}

void caller::give_up(std::string story) const
{
    model::give_up(run_, std::move(story));
}

nanoseconds caller::clock() const
{
    return run_.self().clock.time;
}

void caller::pass_time_until(nanoseconds later) const
{
    run_.self().clock.reach(later);
}

// It must depend on the task's own past alone.
u64 caller::random_number() const
{
    return mix(u64{id()} << 32 | ++run_.self().done.own_changes);
}

void caller::block_until(bool (*ready)(void *), void *condition) const
{
    model::block_until(run_.self(), waiting_for::lock, ready, condition, here());
}

const char *caller::storage() const
{
    return static_cast<const char *>(run_.self().storage.address);
}

void *caller::library_area() const
{
    return run_.self().library_area;
}

std::optional<usize> caller::offset_of_per_cpu(const void *address) const
{
    for (const task &each : run_.tasks) {
        if (const cell block = each.on->variables; contains(block, address))
            return reinterpret_cast<usize>(address) - reinterpret_cast<usize>(block.address);
    }
    return std::nullopt;
}

const char *caller::own_cpus_variables() const
{
    return static_cast<const char *>(run_.self().on->variables.address);
}

const char *caller::variables_of_cpu(u32 number, bool is_computed) const
{
    cpu_id(); // tasks are told apart
    const cpu &other = run_.cpu_at(number);
    if (is_computed && number < run_.tasks.size())
        run_.in_charge().after_cpu_lookup(run_.self(), other);
    return static_cast<const char *>(other.variables.address);
}

extensions &caller::all_state() const
{
    return run_.state;
}

journal &caller::changes() const
{
    return run_.memory.changes;
}

} // namespace locklab::model
