/* SPDX-License-Identifier: GPL-2.0-only */
/* The catalog changes as other modules register their locks. */
#ifndef LOCKLAB_REGISTRY_H
#define LOCKLAB_REGISTRY_H

#include <linux/rwsem.h>

/* Read-held around every call into the core that looks at the catalog. */
extern struct rw_semaphore locklab_catalog_sem;

struct locklab_registration;

int locklab_registry_init(void);

/*
 * Under locklab_catalog_sem: keeps the lock called @name, and its module, until the put.
 * NULL if the subject is one of our own; an error pointer if its module is coming or going.
 */
struct locklab_registration *locklab_registration_get(const char *name);
void locklab_registration_put(struct locklab_registration *registration);

#endif /* LOCKLAB_REGISTRY_H */
