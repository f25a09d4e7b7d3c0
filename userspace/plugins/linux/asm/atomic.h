/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * atomic_t and atomic64_t. Each order is spelled out, since the kernel would make a missing one
 * with a fence, which orders more.
 */
#ifndef LOCKLAB_ASM_ATOMIC_H
#define LOCKLAB_ASM_ATOMIC_H

#include <asm/cmpxchg.h>
#include <linux/types.h>

#define LOCKLAB_FETCH(verb, by, it, order) \
	LOCKLAB_PUT(LOCKLAB_##verb, &(it)->counter, by, LOCKLAB_AS_##order)
#define LOCKLAB_RETURN(by, it, order) \
	({ \
		__typeof__((it)->counter) __by = (by); \
		(__typeof__(__by))(LOCKLAB_FETCH(ADD, __by, it, order) + (locklab_word)__by); \
	})
#define LOCKLAB_CHANGE(verb, by, it) \
	((void)locklab_linux_operation(LOCKLAB_##verb, &(it)->counter, sizeof((it)->counter), by, \
				       0, LOCKLAB_AS_RELAXED, LOCKLAB_NO_RETURN))

#define ATOMIC64_INIT ATOMIC_INIT

#define arch_atomic_read(it) READ_ONCE((it)->counter)
#define arch_atomic_set(it, value) WRITE_ONCE((it)->counter, value)
#define arch_atomic_add(by, it) LOCKLAB_CHANGE(ADD, by, it)
#define arch_atomic_sub(by, it) LOCKLAB_CHANGE(SUB, by, it)
#define arch_atomic_and(by, it) LOCKLAB_CHANGE(AND, by, it)
#define arch_atomic_or(by, it) LOCKLAB_CHANGE(OR, by, it)
#define arch_atomic_xor(by, it) LOCKLAB_CHANGE(XOR, by, it)

#define arch_atomic_fetch_add(by, it) LOCKLAB_FETCH(ADD, by, it, FULL)
#define arch_atomic_fetch_add_relaxed(by, it) LOCKLAB_FETCH(ADD, by, it, RELAXED)
#define arch_atomic_fetch_add_acquire(by, it) LOCKLAB_FETCH(ADD, by, it, ACQUIRE)
#define arch_atomic_fetch_add_release(by, it) LOCKLAB_FETCH(ADD, by, it, RELEASE)

#define arch_atomic_fetch_sub(by, it) LOCKLAB_FETCH(SUB, by, it, FULL)
#define arch_atomic_fetch_sub_relaxed(by, it) LOCKLAB_FETCH(SUB, by, it, RELAXED)
#define arch_atomic_fetch_sub_acquire(by, it) LOCKLAB_FETCH(SUB, by, it, ACQUIRE)
#define arch_atomic_fetch_sub_release(by, it) LOCKLAB_FETCH(SUB, by, it, RELEASE)

#define arch_atomic_fetch_and(by, it) LOCKLAB_FETCH(AND, by, it, FULL)
#define arch_atomic_fetch_and_relaxed(by, it) LOCKLAB_FETCH(AND, by, it, RELAXED)
#define arch_atomic_fetch_and_acquire(by, it) LOCKLAB_FETCH(AND, by, it, ACQUIRE)
#define arch_atomic_fetch_and_release(by, it) LOCKLAB_FETCH(AND, by, it, RELEASE)

#define arch_atomic_fetch_or(by, it) LOCKLAB_FETCH(OR, by, it, FULL)
#define arch_atomic_fetch_or_relaxed(by, it) LOCKLAB_FETCH(OR, by, it, RELAXED)
#define arch_atomic_fetch_or_acquire(by, it) LOCKLAB_FETCH(OR, by, it, ACQUIRE)
#define arch_atomic_fetch_or_release(by, it) LOCKLAB_FETCH(OR, by, it, RELEASE)

#define arch_atomic_fetch_xor(by, it) LOCKLAB_FETCH(XOR, by, it, FULL)
#define arch_atomic_fetch_xor_relaxed(by, it) LOCKLAB_FETCH(XOR, by, it, RELAXED)
#define arch_atomic_fetch_xor_acquire(by, it) LOCKLAB_FETCH(XOR, by, it, ACQUIRE)
#define arch_atomic_fetch_xor_release(by, it) LOCKLAB_FETCH(XOR, by, it, RELEASE)

#define arch_atomic_add_return(by, it) LOCKLAB_RETURN(by, it, FULL)
#define arch_atomic_add_return_relaxed(by, it) LOCKLAB_RETURN(by, it, RELAXED)
#define arch_atomic_add_return_acquire(by, it) LOCKLAB_RETURN(by, it, ACQUIRE)
#define arch_atomic_add_return_release(by, it) LOCKLAB_RETURN(by, it, RELEASE)

#define arch_atomic_sub_return(by, it) LOCKLAB_RETURN(-(by), it, FULL)
#define arch_atomic_sub_return_relaxed(by, it) LOCKLAB_RETURN(-(by), it, RELAXED)
#define arch_atomic_sub_return_acquire(by, it) LOCKLAB_RETURN(-(by), it, ACQUIRE)
#define arch_atomic_sub_return_release(by, it) LOCKLAB_RETURN(-(by), it, RELEASE)

#define arch_atomic_xchg(it, value) arch_xchg(&(it)->counter, value)
#define arch_atomic_xchg_relaxed(it, value) arch_xchg_relaxed(&(it)->counter, value)
#define arch_atomic_xchg_acquire(it, value) arch_xchg_acquire(&(it)->counter, value)
#define arch_atomic_xchg_release(it, value) arch_xchg_release(&(it)->counter, value)
#define arch_atomic_cmpxchg(it, old, value) arch_cmpxchg(&(it)->counter, old, value)
#define arch_atomic_cmpxchg_relaxed(it, old, value) arch_cmpxchg_relaxed(&(it)->counter, old, value)
#define arch_atomic_cmpxchg_acquire(it, old, value) arch_cmpxchg_acquire(&(it)->counter, old, value)
#define arch_atomic_cmpxchg_release(it, old, value) arch_cmpxchg_release(&(it)->counter, old, value)

#define arch_atomic64_read arch_atomic_read
#define arch_atomic64_set arch_atomic_set
#define arch_atomic64_add arch_atomic_add
#define arch_atomic64_sub arch_atomic_sub
#define arch_atomic64_and arch_atomic_and
#define arch_atomic64_or arch_atomic_or
#define arch_atomic64_xor arch_atomic_xor
#define arch_atomic64_fetch_add arch_atomic_fetch_add
#define arch_atomic64_fetch_add_relaxed arch_atomic_fetch_add_relaxed
#define arch_atomic64_fetch_add_acquire arch_atomic_fetch_add_acquire
#define arch_atomic64_fetch_add_release arch_atomic_fetch_add_release
#define arch_atomic64_fetch_sub arch_atomic_fetch_sub
#define arch_atomic64_fetch_sub_relaxed arch_atomic_fetch_sub_relaxed
#define arch_atomic64_fetch_sub_acquire arch_atomic_fetch_sub_acquire
#define arch_atomic64_fetch_sub_release arch_atomic_fetch_sub_release
#define arch_atomic64_fetch_and arch_atomic_fetch_and
#define arch_atomic64_fetch_and_relaxed arch_atomic_fetch_and_relaxed
#define arch_atomic64_fetch_and_acquire arch_atomic_fetch_and_acquire
#define arch_atomic64_fetch_and_release arch_atomic_fetch_and_release
#define arch_atomic64_fetch_or arch_atomic_fetch_or
#define arch_atomic64_fetch_or_relaxed arch_atomic_fetch_or_relaxed
#define arch_atomic64_fetch_or_acquire arch_atomic_fetch_or_acquire
#define arch_atomic64_fetch_or_release arch_atomic_fetch_or_release
#define arch_atomic64_fetch_xor arch_atomic_fetch_xor
#define arch_atomic64_fetch_xor_relaxed arch_atomic_fetch_xor_relaxed
#define arch_atomic64_fetch_xor_acquire arch_atomic_fetch_xor_acquire
#define arch_atomic64_fetch_xor_release arch_atomic_fetch_xor_release
#define arch_atomic64_add_return arch_atomic_add_return
#define arch_atomic64_add_return_relaxed arch_atomic_add_return_relaxed
#define arch_atomic64_add_return_acquire arch_atomic_add_return_acquire
#define arch_atomic64_add_return_release arch_atomic_add_return_release
#define arch_atomic64_sub_return arch_atomic_sub_return
#define arch_atomic64_sub_return_relaxed arch_atomic_sub_return_relaxed
#define arch_atomic64_sub_return_acquire arch_atomic_sub_return_acquire
#define arch_atomic64_sub_return_release arch_atomic_sub_return_release
#define arch_atomic64_xchg arch_atomic_xchg
#define arch_atomic64_xchg_relaxed arch_atomic_xchg_relaxed
#define arch_atomic64_xchg_acquire arch_atomic_xchg_acquire
#define arch_atomic64_xchg_release arch_atomic_xchg_release
#define arch_atomic64_cmpxchg arch_atomic_cmpxchg
#define arch_atomic64_cmpxchg_relaxed arch_atomic_cmpxchg_relaxed
#define arch_atomic64_cmpxchg_acquire arch_atomic_cmpxchg_acquire
#define arch_atomic64_cmpxchg_release arch_atomic_cmpxchg_release

#endif
