/* SPDX-License-Identifier: GPL-2.0-only */
/* Comes before a user's source, for the checker. */
#pragma once

/* The compiler would expand these builtins in place, and tell nobody. */
#ifdef __cplusplus
extern "C" {
#endif
void *locklab_model_memset(void *to, int byte, __SIZE_TYPE__ count);
void *locklab_model_memmove(void *to, const void *from, __SIZE_TYPE__ count);
#ifdef __cplusplus
}
#endif

#define __builtin_memset locklab_model_memset
#define __builtin_memcpy locklab_model_memmove
#define __builtin_memmove locklab_model_memmove
#define __builtin_bzero(to, count) locklab_model_memset(to, 0, count)

/* A back-off of nothing but these is then optimised away. */
#if defined(__x86_64__) && !defined(__clang__)
#define __builtin_ia32_pause() ((void)0)
#endif

/* These are full barriers, which the sanitizer takes for no more than seq_cst. */
#define LOCKLAB_FENCED(update) \
	__extension__({ \
		__typeof__(update) __locklab_found = (__sync_synchronize(), update); \
		__sync_synchronize(); \
		__locklab_found; \
	})
#define __sync_fetch_and_add(...) LOCKLAB_FENCED(__sync_fetch_and_add(__VA_ARGS__))
#define __sync_fetch_and_sub(...) LOCKLAB_FENCED(__sync_fetch_and_sub(__VA_ARGS__))
#define __sync_fetch_and_and(...) LOCKLAB_FENCED(__sync_fetch_and_and(__VA_ARGS__))
#define __sync_fetch_and_or(...) LOCKLAB_FENCED(__sync_fetch_and_or(__VA_ARGS__))
#define __sync_fetch_and_xor(...) LOCKLAB_FENCED(__sync_fetch_and_xor(__VA_ARGS__))
#define __sync_add_and_fetch(...) LOCKLAB_FENCED(__sync_add_and_fetch(__VA_ARGS__))
#define __sync_sub_and_fetch(...) LOCKLAB_FENCED(__sync_sub_and_fetch(__VA_ARGS__))
#define __sync_and_and_fetch(...) LOCKLAB_FENCED(__sync_and_and_fetch(__VA_ARGS__))
#define __sync_or_and_fetch(...) LOCKLAB_FENCED(__sync_or_and_fetch(__VA_ARGS__))
#define __sync_xor_and_fetch(...) LOCKLAB_FENCED(__sync_xor_and_fetch(__VA_ARGS__))
#define __sync_bool_compare_and_swap(...) LOCKLAB_FENCED(__sync_bool_compare_and_swap(__VA_ARGS__))
#define __sync_val_compare_and_swap(...) LOCKLAB_FENCED(__sync_val_compare_and_swap(__VA_ARGS__))

/* std::call_once() keeps these in libstdc++, where each thread of the model could not have its own. */
#ifdef __cplusplus
namespace std
{
__thread void *__once_callable;
__thread void (*__once_call)();
} /* namespace std */

extern "C" void __once_proxy(void)
{
	(*std::__once_call)();
}
#endif
