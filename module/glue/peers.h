/* SPDX-License-Identifier: GPL-2.0-only */
/* The kernel's own primitives, for seam/locklab/peers.hpp. */
#ifndef LOCKLAB_PEERS_H
#define LOCKLAB_PEERS_H

#include <linux/types.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Room for any of the kernel's locks, with every debugging option on. */
struct locklab_peer {
	__u64 words[64];
};

void locklab_raw_spinlock_init(struct locklab_peer *peer);
unsigned long locklab_raw_spinlock_lock(struct locklab_peer *peer);
void locklab_raw_spinlock_unlock(struct locklab_peer *peer, unsigned long flags);
void locklab_spinlock_init(struct locklab_peer *peer);
unsigned long locklab_spinlock_lock(struct locklab_peer *peer);
void locklab_spinlock_unlock(struct locklab_peer *peer, unsigned long flags);
void locklab_mutex_init(struct locklab_peer *peer);
void locklab_mutex_lock(struct locklab_peer *peer);
void locklab_mutex_unlock(struct locklab_peer *peer);
void locklab_rt_mutex_init(struct locklab_peer *peer);
void locklab_rt_mutex_lock(struct locklab_peer *peer);
void locklab_rt_mutex_unlock(struct locklab_peer *peer);
bool locklab_percpu_counter_init(struct locklab_peer *peer);
void locklab_percpu_counter_destroy(void *peer);
void locklab_percpu_counter_add(struct locklab_peer *peer, __s64 amount, __s32 batch, bool mask);
__s64 locklab_percpu_counter_read(struct locklab_peer *peer);
__s64 locklab_percpu_counter_sum(struct locklab_peer *peer);
void locklab_spinlock_lock_bh(struct locklab_peer *peer);
void locklab_spinlock_unlock_bh(struct locklab_peer *peer);

void locklab_rwlock_init(struct locklab_peer *peer);
unsigned long locklab_rwlock_lock(struct locklab_peer *peer);
void locklab_rwlock_unlock(struct locklab_peer *peer, unsigned long flags);
unsigned long locklab_rwlock_lock_shared(struct locklab_peer *peer);
void locklab_rwlock_unlock_shared(struct locklab_peer *peer, unsigned long flags);

void locklab_rwsem_init(struct locklab_peer *peer);
void locklab_rwsem_lock(struct locklab_peer *peer);
void locklab_rwsem_unlock(struct locklab_peer *peer);
void locklab_rwsem_lock_shared(struct locklab_peer *peer);
void locklab_rwsem_unlock_shared(struct locklab_peer *peer);

bool locklab_percpu_rwsem_init(struct locklab_peer *peer);
void locklab_percpu_rwsem_destroy(void *peer);
void locklab_percpu_rwsem_lock(struct locklab_peer *peer);
void locklab_percpu_rwsem_unlock(struct locklab_peer *peer);
void locklab_percpu_rwsem_lock_shared(struct locklab_peer *peer);
void locklab_percpu_rwsem_unlock_shared(struct locklab_peer *peer);

void locklab_seqlock_init(struct locklab_peer *peer);
unsigned long locklab_seqlock_lock(struct locklab_peer *peer);
void locklab_seqlock_unlock(struct locklab_peer *peer, unsigned long flags);
unsigned int locklab_seqlock_read_begin(struct locklab_peer *peer);
bool locklab_seqlock_read_valid(struct locklab_peer *peer, unsigned int began);

void locklab_rcu_read_lock(void);
void locklab_rcu_read_unlock(void);
void locklab_rcu_synchronize(void);

void locklab_semaphore_init(struct locklab_peer *peer, int permits);
void locklab_semaphore_down(struct locklab_peer *peer);
bool locklab_semaphore_try_down(struct locklab_peer *peer);
void locklab_semaphore_up(struct locklab_peer *peer);

#ifdef __cplusplus
}
#endif

#endif /* LOCKLAB_PEERS_H */
