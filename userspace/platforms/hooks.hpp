// SPDX-License-Identifier: GPL-2.0-only
//
// What instrumented code calls: see frontend/instrumenter/. The checker defines these. On the
// simulator, a call of locklab_hook_X goes to locklab_sim_X.
#pragma once

#include "platforms/model/model.hpp"

namespace locklab::hooks {

// It is passed in one register.
struct atomic_kind {
    model::verb what;
    u8 size;
    u8 order; // as __ATOMIC_RELAXED and its kin number them
    u8 failure;
    bool is_weak;
    bool is_assembly; // so the source has no order to weaken
    bool is_hidden;   // a trace leaves it out
    bool unused;
};

// And this in two.
struct atomic_result {
    u64 found;
    u64 failed;
};

using u128 = unsigned __int128;

struct wide_values {
    u128 operand; // becomes what was found
    u128 expected;
};

} // namespace locklab::hooks

extern "C" {

// Before an ordinary access, which the code then makes itself.
void locklab_hook_read_range(const void *first, locklab::usize bytes);
void locklab_hook_write_range(const void *first, locklab::usize bytes);

// In place of an access. `change` may be null: see model::operation.
locklab::u64 locklab_hook_volatile_read(const void *address, locklab::usize bytes);
void locklab_hook_volatile_write(void *address, locklab::usize bytes, locklab::u64 value);
locklab::hooks::atomic_result
locklab_hook_atomic(locklab::hooks::atomic_kind kind, void *address, locklab::u64 operand,
                    locklab::u64 expected, locklab::u64 (*change)(locklab::u64, locklab::u64));

// A load, store, exchange or compare-exchange of 16 bytes. True if it failed.
bool locklab_hook_wide_atomic(locklab::hooks::atomic_kind kind, void *address,
                              locklab::hooks::wide_values *values);

// x86: a compiler barrier; a non-temporal store, and the sfence that ends it; rdtsc and rdtscp.
void locklab_hook_barrier();
void locklab_hook_streaming(bool is_pending);
locklab::u64 locklab_hook_time_stamp();
locklab::u64 locklab_hook_cpu_number();

void locklab_hook_remark(const char *text); // for a trace
void locklab_hook_indirect_call(const void *function);
[[noreturn]] void locklab_hook_invalid_order();
[[noreturn]] void locklab_hook_loops_for_ever();
[[noreturn]] void locklab_hook_unmodelled(const char *what);
}
