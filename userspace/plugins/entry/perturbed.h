/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Comes before code that is not written against the seam, for torture. Every spelling of an atomic
 * comes down to these builtins, so each is given a chance of a delay before it.
 */
#pragma once

void locklab_perturb_step(void) __asm__("_ZN7locklab9on_native12perturb_stepEv");

#define LOCKLAB_DELAYED(call) (locklab_perturb_step(), call)

#define __atomic_load_n(...) LOCKLAB_DELAYED(__atomic_load_n(__VA_ARGS__))
#define __atomic_load(...) LOCKLAB_DELAYED(__atomic_load(__VA_ARGS__))
#define __atomic_store_n(...) LOCKLAB_DELAYED(__atomic_store_n(__VA_ARGS__))
#define __atomic_store(...) LOCKLAB_DELAYED(__atomic_store(__VA_ARGS__))
#define __atomic_exchange_n(...) LOCKLAB_DELAYED(__atomic_exchange_n(__VA_ARGS__))
#define __atomic_exchange(...) LOCKLAB_DELAYED(__atomic_exchange(__VA_ARGS__))
#define __atomic_compare_exchange_n(...) LOCKLAB_DELAYED(__atomic_compare_exchange_n(__VA_ARGS__))
#define __atomic_compare_exchange(...) LOCKLAB_DELAYED(__atomic_compare_exchange(__VA_ARGS__))
#define __atomic_fetch_add(...) LOCKLAB_DELAYED(__atomic_fetch_add(__VA_ARGS__))
#define __atomic_fetch_sub(...) LOCKLAB_DELAYED(__atomic_fetch_sub(__VA_ARGS__))
#define __atomic_fetch_and(...) LOCKLAB_DELAYED(__atomic_fetch_and(__VA_ARGS__))
#define __atomic_fetch_or(...) LOCKLAB_DELAYED(__atomic_fetch_or(__VA_ARGS__))
#define __atomic_fetch_xor(...) LOCKLAB_DELAYED(__atomic_fetch_xor(__VA_ARGS__))
#define __atomic_add_fetch(...) LOCKLAB_DELAYED(__atomic_add_fetch(__VA_ARGS__))
#define __atomic_sub_fetch(...) LOCKLAB_DELAYED(__atomic_sub_fetch(__VA_ARGS__))
#define __atomic_and_fetch(...) LOCKLAB_DELAYED(__atomic_and_fetch(__VA_ARGS__))
#define __atomic_or_fetch(...) LOCKLAB_DELAYED(__atomic_or_fetch(__VA_ARGS__))
#define __atomic_xor_fetch(...) LOCKLAB_DELAYED(__atomic_xor_fetch(__VA_ARGS__))
#define __atomic_test_and_set(...) LOCKLAB_DELAYED(__atomic_test_and_set(__VA_ARGS__))
#define __atomic_clear(...) LOCKLAB_DELAYED(__atomic_clear(__VA_ARGS__))
#define __sync_fetch_and_add(...) LOCKLAB_DELAYED(__sync_fetch_and_add(__VA_ARGS__))
#define __sync_fetch_and_sub(...) LOCKLAB_DELAYED(__sync_fetch_and_sub(__VA_ARGS__))
#define __sync_fetch_and_or(...) LOCKLAB_DELAYED(__sync_fetch_and_or(__VA_ARGS__))
#define __sync_fetch_and_and(...) LOCKLAB_DELAYED(__sync_fetch_and_and(__VA_ARGS__))
#define __sync_add_and_fetch(...) LOCKLAB_DELAYED(__sync_add_and_fetch(__VA_ARGS__))
#define __sync_sub_and_fetch(...) LOCKLAB_DELAYED(__sync_sub_and_fetch(__VA_ARGS__))
#define __sync_bool_compare_and_swap(...) LOCKLAB_DELAYED(__sync_bool_compare_and_swap(__VA_ARGS__))
#define __sync_val_compare_and_swap(...) LOCKLAB_DELAYED(__sync_val_compare_and_swap(__VA_ARGS__))
#define __sync_lock_test_and_set(...) LOCKLAB_DELAYED(__sync_lock_test_and_set(__VA_ARGS__))
#define __sync_lock_release(...) LOCKLAB_DELAYED(__sync_lock_release(__VA_ARGS__))
