// SPDX-License-Identifier: GPL-2.0-only
//
// What -moutline-atomics has the core call, and libgcc would supply in userspace. Each is one LSE
// instruction if the kernel's own atomics are. Otherwise it is the compiler's LL/SC loop, since
// this file alone is built with -mno-outline-atomics.
#include "locklab/types.hpp"
#include "seam.h"

using namespace locklab;
using u128 = unsigned __int128;

#define LSE ".arch_extension lse\n\t"

// An LSE instruction that acquires and releases is a full barrier. An LL/SC loop is not.
static void end(int order)
{
    if (order == __ATOMIC_SEQ_CST)
        __atomic_thread_fence(order);
}

// They return 64 bits, since the compiler counts on a narrow result being zero-extended.
// clang-format off
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and parts of instructions
#define FETCH(op, builtin, operand, bytes, type, reg, suffix, model, order) \
    extern "C" u64 __aarch64_##op##bytes##_##model(type value, type *word) \
    { \
        type old; \
        if (locklab_uses_lse) { \
            asm volatile(LSE #op suffix " %" reg "2, %" reg "0, %1" \
                     : "=r"(old), "+Q"(*word) : "r"(value) : "memory"); \
            return old; \
        } \
        old = builtin(word, operand, order); \
        end(order); \
        return old; \
    }

#define CAS(bytes, type, reg, suffix, model, order) \
    extern "C" u64 __aarch64_cas##bytes##_##model(type old, type desired, type *word) \
    { \
        if (locklab_uses_lse) { \
            asm volatile(LSE "cas" suffix " %" reg "0, %" reg "2, %1" \
                     : "+r"(old), "+Q"(*word) : "r"(desired) : "memory"); \
            return old; \
        } \
        constexpr int on_failure = int(without_release(memory_order{order})); \
        __atomic_compare_exchange_n(word, &old, desired, false, order, on_failure); \
        end(order); \
        return old; \
    }

// CASP takes pairs of registers that start at an even one.
#define CAS_PAIR(suffix, model) \
    extern "C" u128 __aarch64_cas16_##model(u128 old, u128 desired, u128 *word) \
    { \
        if (locklab_uses_lse) { \
            register u128 seen asm("x0") = old; \
            register u128 next asm("x2") = desired; \
            asm volatile(LSE "casp" suffix " x0, x1, x2, x3, %1" \
                     : "+r"(seen), "+Q"(*word) : "r"(next) : "memory"); \
            return seen; \
        } \
        return __sync_val_compare_and_swap(word, old, desired); \
    }

#define OF_SIZE(...) \
    CAS(__VA_ARGS__) \
    FETCH(swp, __atomic_exchange_n, value, __VA_ARGS__) \
    FETCH(ldadd, __atomic_fetch_add, value, __VA_ARGS__) \
    FETCH(ldclr, __atomic_fetch_and, ~value, __VA_ARGS__) \
    FETCH(ldeor, __atomic_fetch_xor, value, __VA_ARGS__) \
    FETCH(ldset, __atomic_fetch_or, value, __VA_ARGS__)

#define OF_ORDER(model, suffix, order) \
    OF_SIZE(1, u8, "w", suffix "b", model, order) \
    OF_SIZE(2, u16, "w", suffix "h", model, order) \
    OF_SIZE(4, u32, "w", suffix, model, order) \
    OF_SIZE(8, u64, "x", suffix, model, order) \
    CAS_PAIR(suffix, model)

OF_ORDER(relax, "", __ATOMIC_RELAXED)
OF_ORDER(acq, "a", __ATOMIC_ACQUIRE)
OF_ORDER(rel, "l", __ATOMIC_RELEASE)
OF_ORDER(acq_rel, "al", __ATOMIC_ACQ_REL)
OF_ORDER(sync, "al", __ATOMIC_SEQ_CST)
// NOLINTEND(bugprone-macro-parentheses)
// clang-format on
