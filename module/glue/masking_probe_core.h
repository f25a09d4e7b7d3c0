/* SPDX-License-Identifier: GPL-2.0-only */
/* Between masking_probe.c and the core's masking and checking. */
#ifndef LOCKLAB_MASKING_PROBE_CORE_H
#define LOCKLAB_MASKING_PROBE_CORE_H

#include "locklab.h"

#ifdef __cplusplus
extern "C" {
#endif

struct locklab_core_probe;

struct locklab_core_probe *locklab_core_probe_create(void);
void locklab_core_probe_destroy(struct locklab_core_probe *core);

/* Runs the steps, which must be valid, once. The caller must be unable to migrate. */
void locklab_core_probe_run(struct locklab_core_probe *core, struct locklab_probe *probe);

#ifdef __cplusplus
}
#endif

#endif /* LOCKLAB_MASKING_PROBE_CORE_H */
