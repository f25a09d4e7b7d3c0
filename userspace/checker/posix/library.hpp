// SPDX-License-Identifier: GPL-2.0-only
//
// What the models of the C and C++ libraries share.
//
// A subject's call of `name` goes to locklab_model_name, if this program has one: see
// frontend/imports.hpp. Each is made of atomics that a trace hides, and leaves a note instead.
#pragma once

#include <ctime>

#include "checker/runtime/caller.hpp"

#define LOCKLAB_MODEL(result, name, ...) extern "C" result locklab_model_##name(__VA_ARGS__)

// Another name for the same model.
#define LOCKLAB_MODEL_AS(name, same)                                                               \
    asm(".globl locklab_model_" #name "\n.type locklab_model_" #name ", %function\n"               \
        ".set locklab_model_" #name ", locklab_model_" #same)

namespace locklab::model {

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

// What the library has for each thread, in the subject's memory.
struct thread_variables {
    static constexpr u32 most_keys = 16;

    int error;
    int cancel_state;
    void *specific[most_keys]; // by pthread_key_t
};

inline thread_variables &own_variables()
{
    static_assert(sizeof(thread_variables) <= caller::library_area_size);
    return *static_cast<thread_variables *>(caller().library_area());
}

// Returns -1.
inline int fail_with(int error)
{
    set(&own_variables().error, error);
    return -1;
}

void *heap_allocate(usize bytes, usize alignment = 16);

} // namespace locklab::model
