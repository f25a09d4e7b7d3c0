// SPDX-License-Identifier: GPL-2.0-only
//
// What the models of the C and C++ libraries share.
//
// A subject's call of `name` goes to locklab_model_name, if this program has one: see
// plugins/imports.hpp. Each is made of atomics that a trace hides, and leaves a note instead.
#pragma once

#include <ctime>

#include "platforms/model/accesses.hpp"

#define LOCKLAB_MODEL(result, name, ...) extern "C" result locklab_model_##name(__VA_ARGS__)

// Another name for the same model.
#define LOCKLAB_MODEL_AS(name, same)                                                               \
    asm(".globl locklab_model_" #name "\n.type locklab_model_" #name ", %function\n"               \
        ".set locklab_model_" #name ", locklab_model_" #same)

namespace locklab::model {

inline cell hidden_word(const volatile void *address)
{
    return {const_cast<const void *>(address), sizeof(u32), form::hidden};
}

// Replaces a word by change(its value, operand), and returns what it found.
inline u64 update(cell word, memory_order order, u64 (*change)(u64, u64), u64 operand = 0)
{
    return perform({.what = verb::exchange,
                    .target = word,
                    .order = order,
                    .operand = operand,
                    .change = change})
        .found;
}

template <class Ready>
void block_until(waiting_for what, Ready ready)
{
    thread &self = execution::current().self();
    self.blocked = what;
    wait([](void *it) { return static_cast<bool>((*static_cast<Ready *>(it))()); }, &ready,
         execution::current().here());
    self.blocked = waiting_for::value;
}

// A line of the trace, at the caller's line.
inline void tell(const char *what, const volatile void *about, u64 number = 0)
{
    execution &run = execution::current();
    run.note(what, number, run.here(),
             {const_cast<const void *>(about), about != nullptr ? 1U : 0U});
}

// An ordinary read and an ordinary write, on the subject's behalf.
template <class T>
T get(const T *where)
{
    touch(verb::read, {where, sizeof(T[1]), form::opaque});
    return *where;
}

template <class T>
void set(T *where, const T &value)
{
    touch(verb::write, {where, sizeof(T[1]), form::opaque});
    *where = value;
}

inline nanoseconds time_of(const timespec *time)
{
    constexpr time_t longest = time_t{1} << 32;
    if (time == nullptr || time->tv_sec > longest)
        return never;
    touch(verb::read, {time, sizeof(*time), form::opaque});
    return milliseconds(1000 * static_cast<u64>(max<time_t>(time->tv_sec, 0))) +
           nanoseconds{static_cast<u64>(time->tv_nsec)};
}

// Returns -1.
int fail_with(int error);

// A plain mutex, which is a word that has its holder's number.
void lock_word(cell word, barrier as = barrier::none);
bool try_lock_word(cell word, barrier as = barrier::none);
void unlock_word(cell word, barrier as = barrier::none);

void *heap_allocate(usize bytes, usize alignment = 16);
void heap_free(void *address);

} // namespace locklab::model
