// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What the structures that hold values have in common. Each owns its nodes, and has
//
//   struct local                 one contender's state, which is a delay_injector
//   prepare(arena &, shape)      false if memory runs out
//   enrol(local &, id)           optional
//
// One that has locks passes both calls on to them.
//
// Containers have put(local &, value) and take(local &, value &). Sets have
// insert, remove and contains(local &, key).
#pragma once

#include "locklab/contract.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

enum class answer : u8 {
    yes,
    no,        // empty, absent, already there, or closed
    no_memory, // nothing has changed, and no lock is held
    gave_up,   // the watchdog fired
};

constexpr answer yes_if(bool condition)
{
    return condition ? answer::yes : answer::no;
}

struct shape {
    u32 contenders = 1;
    u64 capacity = 0;   // elements, or for a set the number of possible keys
    s64 lowest_key = 0; // of a set
    u64 grain = 1;      // the buckets of a hash table, or the keys of a range in a list
    const void *lock_implementation = nullptr;

    lock_setup locks() const { return {contenders, lock_implementation}; }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
