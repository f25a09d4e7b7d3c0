// SPDX-License-Identifier: GPL-2.0-only
//
// What the stand-ins for the C and C++ libraries share.
//
// What blocks, schedules or reaches outside is made of atomics that a trace hides, and leaves a
// note instead. All else is the real function, once the checker has been told what it will access.
#pragma once

#include <pthread.h>

#include <array>
#include <cerrno>
#include <cstdlib>
#include <ctime>
#include <string_view>

#include "checker/runtime/caller.hpp"
#include "checker/runtime/stand_in.hpp"

namespace locklab::model {

inline u64 load(cell word, memory_order order = relaxed)
{
    return perform({verb::load, word, order}).found;
}

inline void store(cell word, u64 value, memory_order order = release)
{
    perform({.what = verb::store, .target = word, .order = order, .operand = value});
}

inline bool replace(cell word, u64 expected, u64 desired, memory_order order = acquire)
{
    return !perform({.what = verb::compare_exchange,
                     .target = word,
                     .order = order,
                     .operand = desired,
                     .expected = expected})
                .failed;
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

// Unlike a load, it is never stale.
inline u64 latest_of(cell word, memory_order order)
{
    return update(word, order, [](u64 old, u64) { return old; });
}

inline u64 add_to(cell word, u64 amount, memory_order order)
{
    return perform({.what = verb::fetch_add, .target = word, .order = order, .operand = amount})
        .found;
}

inline cell hidden_long(const void *address)
{
    return {address, sizeof(u64), form::hidden};
}

// Ordinary accesses, on the subject's behalf.
template <class T>
void reads(const T *first, usize bytes = sizeof(T[1]))
{
    touch(verb::read, range_at(first, bytes));
}

template <class T>
void writes(const T *first, usize bytes = sizeof(T[1]))
{
    touch(verb::write, range_at(first, bytes));
}

inline void reads(const void *first, usize bytes)
{
    touch(verb::read, range_at(first, bytes));
}

inline void writes(const void *first, usize bytes)
{
    touch(verb::write, range_at(first, bytes));
}

template <class T>
T get(const T *where)
{
    reads(where);
    return *where;
}

template <class T>
void set(T *where, const std::type_identity_t<T> &value)
{
    writes(where);
    *where = value;
}

// Reads it, up to its null or to the limit.
inline std::string_view text_at(const char *text, usize most = ~usize{0} / 2)
{
    const usize length = strnlen(text, most);
    reads(text, min(length + 1, most));
    return {text, length};
}

// What the standard leaves undefined.
[[noreturn]] void misuse(const char *what, const volatile void *object = nullptr);

// Times. A deadline that is over a year off is taken for none.
bool is_valid(const timespec *time);
bool is_clock_for_waits(clockid_t clock);
nanoseconds deadline_at(clockid_t clock, const timespec *time); // it may be null
nanoseconds deadline_after(const timespec *length);             // and so may this

// A wait with a deadline either succeeds at once or times out, which covers every schedule.
// Returns 0 or an error. `time` may be null.
template <class Ready>
int wait_until(clockid_t clock, const timespec *time, Ready ready)
{
    const caller self;
    const nanoseconds deadline = is_valid(time) ? deadline_at(clock, time) : nanoseconds{};
    if (!is_clock_for_waits(clock))
        return EINVAL;
    if (deadline == never)
        return self.block_until(ready), 0;
    if (ready())
        return 0;
    if (!is_valid(time))
        return EINVAL;
    self.time_out_at(deadline);
    return ETIMEDOUT;
}

// What the library has for each thread, in the subject's memory.
struct thread_variables {
    static constexpr u32 most_keys = 16; // that one thread makes

    int error;
    int cancel_state;
    u32 keys_made;
    u32 descriptors_made;
    u32 handlers_added;
    pthread_mutex_t *robust_mutexes[8]; // that it holds
    void *cleanups;                     // the innermost of pthread_cleanup_push(), in C
    void *result;                       // while pthread_exit() unwinds
    u64 draws;                          // see numbers.cpp
    void *specific[most_threads * most_keys];
};

inline thread_variables &own_variables()
{
    static_assert(sizeof(thread_variables) <= caller::library_area_size);
    return *static_cast<thread_variables *>(caller().library_area());
}

// Returns -1. To set what it has already is no change, so that a loop which polls can be a wait.
inline int fail_with(int error)
{
    if (own_variables().error != error)
        set(&own_variables().error, error);
    return -1;
}

// The same, for what has given 0 or an error.
inline int as_errno(int error)
{
    return error != 0 ? fail_with(error) : 0;
}

// It is never freed.
template <class T>
T *new_librarys()
{
    return static_cast<T *>(caller().allocate(sizeof(T), alignof(T), contents::librarys));
}

} // namespace locklab::model
