/* SPDX-License-Identifier: GPL-2.0-only */
/* Atomic operations on a value of any type, as calls of the checker. */
#ifndef LOCKLAB_LINUX_OPERATIONS_H
#define LOCKLAB_LINUX_OPERATIONS_H

#include <locklab/checker.h>

/* A value may be a small structure, so it goes to and from its bits through a union. */
#ifdef __cplusplus
extern "C++" template <class Value> Value locklab_value_of(const volatile Value *pointer);
#define LOCKLAB_TYPE(pointer) __typeof__(locklab_value_of(pointer))
#else
#define LOCKLAB_TYPE(pointer) __typeof__(((void)0, *(pointer)))
#endif
#define LOCKLAB_BITS(pointer, from) \
	({ \
		union { \
			locklab_word bits; \
			LOCKLAB_TYPE(pointer) value; \
		} __in = { 0 }; \
		__in.value = (LOCKLAB_TYPE(pointer))(from); \
		__in.bits; \
	})
#define LOCKLAB_DO(verb, pointer, operand, expected, order) \
	({ \
		union { \
			locklab_word bits; \
			LOCKLAB_TYPE(pointer) value; \
		} __out = { locklab_linux_operation(verb, pointer, sizeof(*(pointer)), operand, \
						    expected, order, LOCKLAB_NONE) }; \
		__out.value; \
	})
#define LOCKLAB_PUT(verb, pointer, from, order) \
	LOCKLAB_DO(verb, pointer, LOCKLAB_BITS(pointer, from), 0, order)
#define LOCKLAB_BARRIER(order, barrier) \
	((void)locklab_linux_operation(LOCKLAB_FENCE, 0, 0, 0, 0, order, barrier))

#endif
