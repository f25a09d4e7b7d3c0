/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Comes before a user's source, for the checker. The compiler would expand these builtins in
 * place, and tell nobody. The functions are in platforms/model/hooks.cpp.
 */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif
void *locklab_memset(void *to, int byte, __SIZE_TYPE__ count);
void *locklab_memmove(void *to, const void *from, __SIZE_TYPE__ count);
#ifdef __cplusplus
}
#endif

#define __builtin_memset locklab_memset
#define __builtin_memcpy locklab_memmove
#define __builtin_memmove locklab_memmove
#define __builtin_bzero(to, count) locklab_memset(to, 0, count)
