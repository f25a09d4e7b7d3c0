/* SPDX-License-Identifier: GPL-2.0-only */
/* Users' locks, as the core takes them. Only registry.c calls these, and it serialises them. */
#ifndef LOCKLAB_REGISTRY_CORE_H
#define LOCKLAB_REGISTRY_CORE_H

#include <linux/types.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A copy of a struct locklab_lock_ops, whose header C++ cannot include. */
struct locklab_core_lock {
	const char *name;
	const char *summary;
	bool sleeps;
	unsigned long lock_size;
	unsigned long node_size;
	void (*init)(void *lock);
	void (*init_node)(void *lock, void *node, unsigned int contender);
	bool (*lock)(void *lock, void *node);
	void (*unlock)(void *lock, void *node);
	bool (*try_lock)(void *lock, void *node);
	bool (*lock_shared)(void *lock, void *node);
	void (*unlock_shared)(void *lock, void *node);
};

#define LOCKLAB_WAIT_WORDS 8

/* Adds those of `make LOCKS=`. Returns the name of one that is already taken, or NULL. */
const char *locklab_core_add_built_in_locks(void);

/* 0, -EEXIST or -ENOSPC. */
int locklab_core_add_lock(const struct locklab_core_lock *lock);
void locklab_core_remove_lock(const struct locklab_core_lock *lock);

/* @wait is LOCKLAB_WAIT_WORDS, zero at first. Any contender of a run may call it. */
bool locklab_core_keep_waiting(__u64 *wait, bool preemptible);

#ifdef __cplusplus
}
#endif

#endif /* LOCKLAB_REGISTRY_CORE_H */
