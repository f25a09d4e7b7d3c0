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
