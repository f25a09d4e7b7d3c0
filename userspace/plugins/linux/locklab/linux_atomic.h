/* SPDX-License-Identifier: GPL-2.0-only */
/* Marked accesses, barriers, atomic_t and bits. Each is one operation of the checker. */

LOCKLAB_IN_CHECKER u64 locklab_linux_operation(u8 verb, const volatile void *address, u32 size,
					       u64 operand, u64 expected, int order, u8 barrier);

/* As in platforms/model/model.hpp. */
enum {
	LOCKLAB_LOAD,
	LOCKLAB_STORE,
	LOCKLAB_EXCHANGE,
	LOCKLAB_COMPARE,
	LOCKLAB_ADD,
	LOCKLAB_SUB,
	LOCKLAB_AND,
	LOCKLAB_OR,
	LOCKLAB_XOR,
	LOCKLAB_FENCE,
};

enum {
	LOCKLAB_NONE,
	LOCKLAB_WMB,
	LOCKLAB_RMB,
	LOCKLAB_BEFORE_ATOMIC,
	LOCKLAB_AFTER_ATOMIC,
	LOCKLAB_AFTER_SPINLOCK,
	LOCKLAB_AFTER_UNLOCK_LOCK,
	LOCKLAB_NO_RETURN,
};

#define LOCKLAB_RELAXED __ATOMIC_RELAXED
#define LOCKLAB_ACQUIRE __ATOMIC_ACQUIRE
#define LOCKLAB_RELEASE __ATOMIC_RELEASE
#define LOCKLAB_FULL __ATOMIC_SEQ_CST

/* A value may be a small structure, so it goes to and from its bits through a union. */
#define LOCKLAB_TYPE(pointer) __typeof__(((void)0, *(pointer)))
#define LOCKLAB_BITS(pointer, from) \
	({ \
		union { \
			u64 bits; \
			LOCKLAB_TYPE(pointer) value; \
		} __in = { 0 }; \
		__in.value = (from); \
		__in.bits; \
	})
#define LOCKLAB_DO(verb, pointer, operand, expected, order) \
	({ \
		union { \
			u64 bits; \
			LOCKLAB_TYPE(pointer) value; \
		} __out = { locklab_linux_operation(verb, pointer, sizeof(*(pointer)), operand, \
						    expected, order, LOCKLAB_NONE) }; \
		__out.value; \
	})
#define LOCKLAB_PUT(verb, pointer, value, order) \
	LOCKLAB_DO(verb, pointer, LOCKLAB_BITS(pointer, value), 0, order)
#define LOCKLAB_CMPXCHG(pointer, old, value, order) \
	LOCKLAB_DO(LOCKLAB_COMPARE, pointer, LOCKLAB_BITS(pointer, value), \
		   LOCKLAB_BITS(pointer, old), order)
#define LOCKLAB_TRY_CMPXCHG(pointer, old, value, order) \
	({ \
		LOCKLAB_TYPE(pointer) *__old = (LOCKLAB_TYPE(pointer) *)(old), __wanted = *__old; \
		LOCKLAB_TYPE(pointer) __found = LOCKLAB_CMPXCHG(pointer, __wanted, value, order); \
		if (__found != __wanted) \
			*__old = __found; \
		(bool)(__found == __wanted); \
	})
#define LOCKLAB_BARRIER(order, barrier) \
	((void)locklab_linux_operation(LOCKLAB_FENCE, 0, 0, 0, 0, order, barrier))

#define READ_ONCE(place) LOCKLAB_DO(LOCKLAB_LOAD, &(place), 0, 0, LOCKLAB_RELAXED)
#define WRITE_ONCE(place, value) \
	((void)LOCKLAB_PUT(LOCKLAB_STORE, &(place), value, LOCKLAB_RELAXED))
#define data_race(place) READ_ONCE(place)
#define smp_load_acquire(pointer) LOCKLAB_DO(LOCKLAB_LOAD, pointer, 0, 0, LOCKLAB_ACQUIRE)
#define smp_store_release(pointer, value) \
	((void)LOCKLAB_PUT(LOCKLAB_STORE, pointer, value, LOCKLAB_RELEASE))
#define smp_store_mb(place, value) (WRITE_ONCE(place, value), smp_mb())

#define barrier() __asm__ __volatile__("" ::: "memory")
#define cpu_relax() barrier()
#define smp_mb() LOCKLAB_BARRIER(LOCKLAB_FULL, LOCKLAB_NONE)
#define smp_wmb() LOCKLAB_BARRIER(LOCKLAB_RELAXED, LOCKLAB_WMB)
#define smp_rmb() LOCKLAB_BARRIER(LOCKLAB_RELAXED, LOCKLAB_RMB)
#define smp_mb__before_atomic() LOCKLAB_BARRIER(LOCKLAB_RELAXED, LOCKLAB_BEFORE_ATOMIC)
#define smp_mb__after_atomic() LOCKLAB_BARRIER(LOCKLAB_RELAXED, LOCKLAB_AFTER_ATOMIC)
#define smp_mb__after_spinlock() LOCKLAB_BARRIER(LOCKLAB_RELAXED, LOCKLAB_AFTER_SPINLOCK)
#define smp_mb__after_unlock_lock() LOCKLAB_BARRIER(LOCKLAB_RELAXED, LOCKLAB_AFTER_UNLOCK_LOCK)
#define smp_acquire__after_ctrl_dep() LOCKLAB_BARRIER(LOCKLAB_ACQUIRE, LOCKLAB_NONE)
#define mb() smp_mb()
#define wmb() smp_wmb()
#define rmb() smp_rmb()

#define LOCKLAB_UNTIL(pointer, condition, order) \
	({ \
		__typeof__(pointer) __watched = (pointer); \
		LOCKLAB_TYPE(__watched) VAL; \
		do { \
			VAL = LOCKLAB_DO(LOCKLAB_LOAD, __watched, 0, 0, order); \
		} while (!(condition)); \
		VAL; \
	})
#define smp_cond_load_relaxed(pointer, condition) LOCKLAB_UNTIL(pointer, condition, LOCKLAB_RELAXED)
#define smp_cond_load_acquire(pointer, condition) LOCKLAB_UNTIL(pointer, condition, LOCKLAB_ACQUIRE)

/* Of RCU there is only what orders. synchronize_rcu() and the like are calls that are not modelled. */
#define rcu_read_lock() barrier()
#define rcu_read_unlock() barrier()
#define rcu_dereference(place) READ_ONCE(place)
#define rcu_assign_pointer(place, value) smp_store_release(&(place), value)
#define RCU_INIT_POINTER(place, value) WRITE_ONCE(place, value)
LOCKLAB_IN_CHECKER void synchronize_rcu(void);
LOCKLAB_IN_CHECKER void synchronize_rcu_expedited(void);

#define xchg(pointer, value) LOCKLAB_PUT(LOCKLAB_EXCHANGE, pointer, value, LOCKLAB_FULL)
#define xchg_relaxed(pointer, value) LOCKLAB_PUT(LOCKLAB_EXCHANGE, pointer, value, LOCKLAB_RELAXED)
#define xchg_acquire(pointer, value) LOCKLAB_PUT(LOCKLAB_EXCHANGE, pointer, value, LOCKLAB_ACQUIRE)
#define xchg_release(pointer, value) LOCKLAB_PUT(LOCKLAB_EXCHANGE, pointer, value, LOCKLAB_RELEASE)
#define cmpxchg(pointer, old, value) LOCKLAB_CMPXCHG(pointer, old, value, LOCKLAB_FULL)
#define cmpxchg_relaxed(pointer, old, value) LOCKLAB_CMPXCHG(pointer, old, value, LOCKLAB_RELAXED)
#define cmpxchg_acquire(pointer, old, value) LOCKLAB_CMPXCHG(pointer, old, value, LOCKLAB_ACQUIRE)
#define cmpxchg_release(pointer, old, value) LOCKLAB_CMPXCHG(pointer, old, value, LOCKLAB_RELEASE)
#define try_cmpxchg(pointer, old, value) LOCKLAB_TRY_CMPXCHG(pointer, old, value, LOCKLAB_FULL)
#define try_cmpxchg_relaxed(pointer, old, value) \
	LOCKLAB_TRY_CMPXCHG(pointer, old, value, LOCKLAB_RELAXED)
#define try_cmpxchg_acquire(pointer, old, value) \
	LOCKLAB_TRY_CMPXCHG(pointer, old, value, LOCKLAB_ACQUIRE)
#define try_cmpxchg_release(pointer, old, value) \
	LOCKLAB_TRY_CMPXCHG(pointer, old, value, LOCKLAB_RELEASE)
#define cmpxchg64 cmpxchg

#define LOCKLAB_FUNCTION static __always_inline
#define LOCKLAB_FETCH(verb, operand, order, barrier) \
	locklab_linux_operation(verb, &it->counter, sizeof(it->counter), operand, 0, order, barrier)

#define LOCKLAB_FETCHES(name, type, suffix, order) \
	LOCKLAB_UPDATE(name, type, fetch_add##suffix, LOCKLAB_ADD, by, order, 0) \
	LOCKLAB_UPDATE(name, type, fetch_sub##suffix, LOCKLAB_SUB, by, order, 0) \
	LOCKLAB_UPDATE(name, type, fetch_and##suffix, LOCKLAB_AND, by, order, 0) \
	LOCKLAB_UPDATE(name, type, fetch_andnot##suffix, LOCKLAB_AND, ~by, order, 0) \
	LOCKLAB_UPDATE(name, type, fetch_or##suffix, LOCKLAB_OR, by, order, 0) \
	LOCKLAB_UPDATE(name, type, fetch_xor##suffix, LOCKLAB_XOR, by, order, 0) \
	LOCKLAB_UPDATE(name, type, add_return##suffix, LOCKLAB_ADD, by, order, by) \
	LOCKLAB_UPDATE(name, type, sub_return##suffix, LOCKLAB_SUB, by, order, -(u64)by) \
	LOCKLAB_BY_ONE(name, type, fetch_inc##suffix, fetch_add##suffix) \
	LOCKLAB_BY_ONE(name, type, fetch_dec##suffix, fetch_sub##suffix) \
	LOCKLAB_BY_ONE(name, type, inc_return##suffix, add_return##suffix) \
	LOCKLAB_BY_ONE(name, type, dec_return##suffix, sub_return##suffix) \
	LOCKLAB_IS(type, name##_xchg##suffix(name##_t *it, type value), \
		   xchg##suffix(&it->counter, value)) \
	LOCKLAB_IS(type, name##_cmpxchg##suffix(name##_t *it, type old, type value), \
		   cmpxchg##suffix(&it->counter, old, value)) \
	LOCKLAB_IS(bool, name##_try_cmpxchg##suffix(name##_t *it, void *old, type value), \
		   try_cmpxchg##suffix(&it->counter, old, value))

#define LOCKLAB_IS(type, declarator, value) \
	LOCKLAB_FUNCTION type declarator \
	{ \
		return (type)(value); \
	}
#define LOCKLAB_DOES(declarator, action) \
	LOCKLAB_FUNCTION void declarator \
	{ \
		action; \
	}
#define LOCKLAB_UPDATE(name, type, what, verb, operand, order, more) \
	LOCKLAB_IS(type, name##_##what(type by, name##_t *it), \
		   LOCKLAB_FETCH(verb, operand, order, LOCKLAB_NONE) + (more))
#define LOCKLAB_BY_ONE(name, type, what, same) \
	LOCKLAB_IS(type, name##_##what(name##_t *it), name##_##same(1, it))
#define LOCKLAB_CHANGE(name, type, what, verb, operand) \
	LOCKLAB_DOES(name##_##what(type by, name##_t *it), \
		     LOCKLAB_FETCH(verb, operand, LOCKLAB_RELAXED, LOCKLAB_NO_RETURN))

/* It adds, unless `refused` is true of `old`. It orders nothing if it does not. */
#define LOCKLAB_ADD_UNLESS(name, type, by, refused) \
	({ \
		type old = name##_read(it); \
		while (!(refused) && !name##_try_cmpxchg(it, &old, old + (by))) \
			; \
		old; \
	})

#define LOCKLAB_ATOMIC(name, type) \
	typedef struct { \
		type counter; \
	} name##_t; \
	LOCKLAB_IS(type, name##_read(const name##_t *it), READ_ONCE(it->counter)) \
	LOCKLAB_IS(type, name##_read_acquire(const name##_t *it), smp_load_acquire(&it->counter)) \
	LOCKLAB_DOES(name##_set(name##_t *it, type value), WRITE_ONCE(it->counter, value)) \
	LOCKLAB_DOES(name##_set_release(name##_t *it, type value), \
		     smp_store_release(&it->counter, value)) \
	LOCKLAB_CHANGE(name, type, add, LOCKLAB_ADD, by) \
	LOCKLAB_CHANGE(name, type, sub, LOCKLAB_SUB, by) \
	LOCKLAB_CHANGE(name, type, and, LOCKLAB_AND, by) \
	LOCKLAB_CHANGE(name, type, andnot, LOCKLAB_AND, ~by) \
	LOCKLAB_CHANGE(name, type, or, LOCKLAB_OR, by) \
	LOCKLAB_CHANGE(name, type, xor, LOCKLAB_XOR, by) \
	LOCKLAB_DOES(name##_inc(name##_t *it), name##_add(1, it)) \
	LOCKLAB_DOES(name##_dec(name##_t *it), name##_sub(1, it)) \
	LOCKLAB_FETCHES(name, type, , LOCKLAB_FULL) \
	LOCKLAB_FETCHES(name, type, _relaxed, LOCKLAB_RELAXED) \
	LOCKLAB_FETCHES(name, type, _acquire, LOCKLAB_ACQUIRE) \
	LOCKLAB_FETCHES(name, type, _release, LOCKLAB_RELEASE) \
	LOCKLAB_IS(bool, name##_inc_and_test(name##_t *it), !name##_inc_return(it)) \
	LOCKLAB_IS(bool, name##_dec_and_test(name##_t *it), !name##_dec_return(it)) \
	LOCKLAB_IS(bool, name##_sub_and_test(type by, name##_t *it), !name##_sub_return(by, it)) \
	LOCKLAB_IS(bool, name##_add_negative(type by, name##_t *it), \
		   name##_add_return(by, it) < 0) \
	LOCKLAB_IS(type, name##_fetch_add_unless(name##_t *it, type by, type is), \
		   LOCKLAB_ADD_UNLESS(name, type, by, old == is)) \
	LOCKLAB_IS(bool, name##_add_unless(name##_t *it, type by, type is), \
		   name##_fetch_add_unless(it, by, is) != is) \
	LOCKLAB_IS(bool, name##_inc_not_zero(name##_t *it), name##_add_unless(it, 1, 0)) \
	LOCKLAB_IS(type, name##_dec_if_positive(name##_t *it), \
		   LOCKLAB_ADD_UNLESS(name, type, -1, old <= 0) - 1)

LOCKLAB_ATOMIC(atomic, int)
LOCKLAB_ATOMIC(atomic64, s64)
LOCKLAB_ATOMIC(atomic_long, long)

#define ATOMIC_INIT(value) \
	{ \
		(value) \
	}
#define ATOMIC64_INIT ATOMIC_INIT
#define ATOMIC_LONG_INIT ATOMIC_INIT
#define atomic_cond_read_relaxed(it, condition) smp_cond_load_relaxed(&(it)->counter, condition)
#define atomic_cond_read_acquire(it, condition) smp_cond_load_acquire(&(it)->counter, condition)
#define atomic64_cond_read_relaxed(it, condition) smp_cond_load_relaxed(&(it)->counter, condition)
#define atomic64_cond_read_acquire(it, condition) smp_cond_load_acquire(&(it)->counter, condition)
#define atomic_long_cond_read_relaxed(it, condition) \
	smp_cond_load_relaxed(&(it)->counter, condition)
#define atomic_long_cond_read_acquire(it, condition) \
	smp_cond_load_acquire(&(it)->counter, condition)

typedef struct {
	atomic_t refs;
} refcount_t;

#define REFCOUNT_INIT(value) \
	{ \
		ATOMIC_INIT(value) \
	}
#define refcount_set(it, value) atomic_set(&(it)->refs, value)
#define refcount_read(it) ((unsigned int)atomic_read(&(it)->refs))
#define refcount_inc(it) BUG_ON(!atomic_fetch_inc_relaxed(&(it)->refs))
#define refcount_dec(it) BUG_ON(atomic_fetch_dec_release(&(it)->refs) <= 1)
#define refcount_dec_and_test(it) \
	(atomic_fetch_dec_release(&(it)->refs) == 1 && (smp_acquire__after_ctrl_dep(), true))

LOCKLAB_FUNCTION bool refcount_inc_not_zero(refcount_t *it)
{
	int old = atomic_read(&it->refs);

	while (old && !atomic_try_cmpxchg_relaxed(&it->refs, &old, old + 1))
		;
	return old;
}

#define LOCKLAB_BIT(name, verb, mask, order, barrier) \
	LOCKLAB_IS(bool, name(unsigned long number, const volatile unsigned long *words), \
		   BIT_MASK(number) & locklab_linux_operation(verb, words + BIT_WORD(number), \
							      sizeof(*words), mask(number), 0, \
							      order, barrier))

LOCKLAB_BIT(test_bit, LOCKLAB_LOAD, BIT_MASK, LOCKLAB_RELAXED, LOCKLAB_NONE)
LOCKLAB_BIT(test_bit_acquire, LOCKLAB_LOAD, BIT_MASK, LOCKLAB_ACQUIRE, LOCKLAB_NONE)
LOCKLAB_BIT(set_bit, LOCKLAB_OR, BIT_MASK, LOCKLAB_RELAXED, LOCKLAB_NO_RETURN)
LOCKLAB_BIT(clear_bit, LOCKLAB_AND, ~BIT_MASK, LOCKLAB_RELAXED, LOCKLAB_NO_RETURN)
LOCKLAB_BIT(change_bit, LOCKLAB_XOR, BIT_MASK, LOCKLAB_RELAXED, LOCKLAB_NO_RETURN)
LOCKLAB_BIT(test_and_set_bit, LOCKLAB_OR, BIT_MASK, LOCKLAB_FULL, LOCKLAB_NONE)
LOCKLAB_BIT(test_and_clear_bit, LOCKLAB_AND, ~BIT_MASK, LOCKLAB_FULL, LOCKLAB_NONE)
LOCKLAB_BIT(test_and_change_bit, LOCKLAB_XOR, BIT_MASK, LOCKLAB_FULL, LOCKLAB_NONE)
LOCKLAB_BIT(test_and_set_bit_lock, LOCKLAB_OR, BIT_MASK, LOCKLAB_ACQUIRE, LOCKLAB_NONE)
LOCKLAB_BIT(clear_bit_unlock, LOCKLAB_AND, ~BIT_MASK, LOCKLAB_RELEASE, LOCKLAB_NO_RETURN)

#define __set_bit(number, words) ((void)((words)[BIT_WORD(number)] |= BIT_MASK(number)))
#define __clear_bit(number, words) ((void)((words)[BIT_WORD(number)] &= ~BIT_MASK(number)))
#define __clear_bit_unlock(number, words) \
	smp_store_release(&(words)[BIT_WORD(number)], \
			  READ_ONCE((words)[BIT_WORD(number)]) & ~BIT_MASK(number))
