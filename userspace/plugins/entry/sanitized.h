/* SPDX-License-Identifier: GPL-2.0-only */
/* Comes before a user's source, where the checker has only a sanitizer's hooks. */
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

/* A back-off may have thousands. */
#if defined(__x86_64__) && !defined(__clang__)
#define __builtin_ia32_pause() ((void)0)
#endif
