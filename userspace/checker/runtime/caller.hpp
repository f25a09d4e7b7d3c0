// SPDX-License-Identifier: GPL-2.0-only
//
// What the C library and the kernel may ask of the task that has called them, beyond what any
// subject may ask through model.hpp. It shows them neither the scheduler nor the memory model.
#pragma once

#include <optional>
#include <string>

#include "checker/bounds.hpp"
#include "checker/memory/cell.hpp"
#include "checker/memory/journal.hpp"
#include "checker/runtime/extensions.hpp"

namespace locklab::model {

class execution;

// An atomic that a trace leaves out.
inline cell hidden_word(const volatile void *address)
{
    return {const_cast<const void *>(address), sizeof(u32), form::hidden};
}

class caller {
public:
    static constexpr usize library_area_size = 384;

    // A static constructor has none.
    static bool exists();
    caller();

    u32 id() const;
    bool is_program() const;
    const loaded_code &code() const;

    // The trace, in which "{}" stands for the number; and the ways to end the execution.
    call_site here() const;
    call_site source_line() const; // the same, with its file and line looked up
    void tell(const char *what, const volatile void *about, u64 number = 0) const;
    [[noreturn]] void fail(const char *kind, std::string story, call_site site = {}) const;
    [[noreturn]] void give_up(std::string story) const;

    // Time, which is the task's own.
    nanoseconds clock() const;
    void pass_time_until(nanoseconds later) const;
    u64 random_number() const;

    // Blocking. A mutex is a word that has its holder's id plus 1.
    template <class Ready>
    void block_until(Ready ready) const
    {
        block_until([](void *it) { return static_cast<bool>((*static_cast<Ready *>(it))()); },
                    &ready);
    }
    void lock(cell mutex, barrier as = barrier::none) const;
    bool try_lock(cell mutex, barrier as = barrier::none) const;
    void unlock(cell mutex, barrier as = barrier::none) const;
    void wait_on_condition(cell condition, cell mutex, nanoseconds deadline) const;

    // Tasks, by id. A new one waits in await_start() until its parent has called start().
    u32 new_child(usize stack_size) const; // 0 for the usual
    void start(u32 child) const;
    void await_start() const;
    bool has_started(u64 id) const;
    void join(u32 other) const;
    [[noreturn]] void end_task() const;
    void end_program() const;
    bool has_program_ended() const;

    // The heap. A block is zeroed, or else scribbled on; `size_of` fails as `free` would.
    void *allocate(usize bytes, usize alignment, bool zeroed) const;
    usize size_of(void *block) const;
    void free(void *block) const;

    // The task's thread-local variables, and some zeroed memory for the library's.
    const char *storage() const;
    void *library_area() const;

    // Per-CPU variables. An address may be that of any CPU's copy; one that is in none has no
    // offset.
    std::optional<usize> offset_of_per_cpu(const void *address) const;
    const char *own_cpus_variables() const;
    const char *variables_of_cpu(u32 number, bool is_computed) const;

    // The library's own state for this execution, and how to change it so that it can be undone.
    template <class State>
    State &state() const
    {
        return all_state().get<State>();
    }
    template <class T>
    T &change(undoable<T> &it) const
    {
        return it.change(changes());
    }

private:
    void block_until(bool (*ready)(void *), void *condition) const;
    extensions &all_state() const;
    journal &changes() const;

    execution &run_;
};

} // namespace locklab::model
