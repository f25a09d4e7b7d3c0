// SPDX-License-Identifier: GPL-2.0-only
/*
 * What -moutline-atomics has the core call, and libgcc would supply in userspace.
 * Each is one LSE instruction if the kernel's own atomics are. Otherwise it is the
 * compiler's LL/SC loop, since this file is built with -mno-outline-atomics.
 */
#include <linux/cpufeature.h>
#include <linux/linkage.h>
#include <linux/types.h>

#define USE_LSE cpus_have_final_cap(ARM64_HAS_LSE_ATOMICS)
#define LSE ".arch_extension lse\n\t"

#define HELPER(type, name, ...) \
	type __aarch64_##name(__VA_ARGS__); \
	notrace __no_sanitize_address type __aarch64_##name(__VA_ARGS__)

/* An LSE instruction that acquires and releases is a full barrier. An LL/SC loop is not. */
#define END_relax() barrier()
#define END_acq() barrier()
#define END_rel() barrier()
#define END_acq_rel() barrier()
#define END_sync() __atomic_thread_fence(__ATOMIC_SEQ_CST)

#define WITHOUT_RELEASE(order) \
	((order) == __ATOMIC_RELAXED || (order) == __ATOMIC_RELEASE ? __ATOMIC_RELAXED : \
								      __ATOMIC_ACQUIRE)

/* clang-format off */
#define FETCH(op, builtin, operand, bytes, type, reg, suffix, model, order) \
	HELPER(type, op##bytes##_##model, type value, type *word) \
	{ \
		type old; \
\
		if (USE_LSE) { \
			asm volatile(LSE #op suffix " %" reg "2, %" reg "0, %1" \
				     : "=r"(old), "+Q"(*word) : "r"(value) : "memory"); \
			return old; \
		} \
		old = builtin(word, operand, order); \
		END_##model(); \
		return old; \
	}

#define CAS(bytes, type, reg, suffix, model, order) \
	HELPER(type, cas##bytes##_##model, type old, type desired, type *word) \
	{ \
		if (USE_LSE) { \
			asm volatile(LSE "cas" suffix " %" reg "0, %" reg "2, %1" \
				     : "+r"(old), "+Q"(*word) : "r"(desired) : "memory"); \
			return old; \
		} \
		__atomic_compare_exchange_n(word, &old, desired, false, order, \
					    WITHOUT_RELEASE(order)); \
		END_##model(); \
		return old; \
	}

/* CASP takes pairs of registers that start at an even one. */
#define CAS_PAIR(suffix, model) \
	HELPER(__uint128_t, cas16_##model, __uint128_t old, __uint128_t desired, __uint128_t *word) \
	{ \
		if (USE_LSE) { \
			register __uint128_t seen asm("x0") = old; \
			register __uint128_t next asm("x2") = desired; \
\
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
/* clang-format on */
