/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * Makes a lock in C a subject of check, and of a native bench or torture: see docs/your-lock.md.
 *
 *   LOCKLAB_C_LOCK(name, type, init, lock, unlock);
 *   LOCKLAB_C_TRY_LOCK(name, type, init, lock, unlock, try_lock);
 *   LOCKLAB_C_QUEUE_LOCK(name, type, node_type, init, lock, unlock);
 *
 * Each function, or macro, takes a pointer to the lock. A queue lock's lock and unlock take one to
 * the thread's node too. Both start as zeros, and LOCKLAB_NO_INIT leaves the lock so. try_lock is
 * true if it got the lock.
 */
#ifndef LOCKLAB_C_LOCK_H
#define LOCKLAB_C_LOCK_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* locklab keeps a copy. lock and try_lock are true if they got the lock. */
struct locklab_c_lock {
	const char *name;
	unsigned long lock_size;
	unsigned long node_size;
	bool needs_masking;
	void (*init)(void *lock);
	void (*init_node)(void *lock, void *node, unsigned int contender);
	bool (*lock)(void *lock, void *node);
	bool (*try_lock)(void *lock, void *node);
	void (*unlock)(void *lock, void *node);
};

void locklab_add_c_lock(const struct locklab_c_lock *lock);

#ifdef __cplusplus
}
#endif

#ifdef LOCKLAB_LINUX
#define LOCKLAB_MASKS true
#else
#define LOCKLAB_MASKS false
#endif

/* It runs when the library is loaded. One with no priority is run on the model instead. */
#define LOCKLAB_ON_LOAD __attribute__((constructor(200)))

#define LOCKLAB_NO_INIT(lock) ((void)(lock))

/* The survey finds the lock's types, and all that it calls, from locklab_surveyed_NAME(). */
#define LOCKLAB_C_SUBJECT(id, type, node_type, node_bytes, init_it, lock_it, unlock_it, try_it) \
	static void locklab_init_##id(void *it) \
	{ \
		init_it((type *)it); \
	} \
	static bool locklab_lock_##id(void *it, void *node) \
	{ \
		lock_it; \
		return true; \
	} \
	static void locklab_unlock_##id(void *it, void *node) \
	{ \
		unlock_it; \
	} \
	static const struct locklab_c_lock locklab_lock_of_##id = { \
		#id, sizeof(type),	node_bytes, LOCKLAB_MASKS,	locklab_init_##id, \
		0,   locklab_lock_##id, try_it,	    locklab_unlock_##id \
	}; \
	LOCKLAB_ON_LOAD static void locklab_add_##id(void) \
	{ \
		locklab_add_c_lock(&locklab_lock_of_##id); \
	} \
	const void *locklab_surveyed_##id(__typeof__(type) *it, __typeof__(node_type) *node) \
	{ \
		return &locklab_lock_of_##id; \
	} \
	struct locklab_c_lock

#define LOCKLAB_C_LOCK(id, type, init, lock, unlock) \
	LOCKLAB_C_SUBJECT(id, type, char, 0, init, lock((type *)it), unlock((type *)it), 0)

#define LOCKLAB_C_TRY_LOCK(id, type, init, lock, unlock, try_lock) \
	static bool locklab_try_##id(void *it, void *node) \
	{ \
		return try_lock((type *)it); \
	} \
	LOCKLAB_C_SUBJECT(id, type, char, 0, init, lock((type *)it), unlock((type *)it), \
			  locklab_try_##id)

#define LOCKLAB_C_QUEUE_LOCK(id, type, node_type, init, lock, unlock) \
	LOCKLAB_C_SUBJECT(id, type, node_type, sizeof(node_type), init, \
			  lock((type *)it, (node_type *)node), \
			  unlock((type *)it, (node_type *)node), 0)

#endif
