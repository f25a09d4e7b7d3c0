/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The core, as C functions on the structs of the ABI. The kernel's glue and the
 * native runner both drive runs through it, so they validate and report alike.
 *
 * A function that returns int returns 0 or a negative errno.
 */
#ifndef LOCKLAB_BRIDGE_H
#define LOCKLAB_BRIDGE_H

#include "locklab.h"

#ifdef __cplusplus
extern "C" {
#endif

void locklab_core_version(struct locklab_version *version);
int locklab_core_subject(struct locklab_subject *subject);
int locklab_core_parameter(struct locklab_parameter *parameter);

struct locklab_core_run;

/* Checks every field but the CPUs, and fills in the defaults. */
int locklab_core_run_check(struct locklab_run_config *config);

/* Whether the subject of a checked configuration is for tasks alone, and so may sleep. */
bool locklab_core_run_is_task_only(const struct locklab_run_config *config);

/* Whether its subject is wrong on purpose. */
bool locklab_core_run_is_broken(const struct locklab_run_config *config);

/*
 * @config must have passed the check. Contenders are numbered from 0: first its
 * threads, then @handlers. @homes has the NUMA node of each, or is NULL. See
 * harness/run.hpp for the calls that follow. Only one run may be between
 * create() and finish() at a time.
 */
struct locklab_core_run *locklab_core_run_create(const struct locklab_run_config *config,
						 __u32 handlers, const int *homes);
void locklab_core_run_place(struct locklab_core_run *run, __u32 thread, __u32 cpu);
void locklab_core_run_excuse_while(struct locklab_core_run *run, bool (*stopped)(void *data),
				   void *data);
void locklab_core_run_await_start(struct locklab_core_run *run);
void locklab_core_run_work(struct locklab_core_run *run, __u32 thread);
void locklab_core_run_start(struct locklab_core_run *run);
int locklab_core_run_operate(struct locklab_core_run *run, __u32 contender, __u32 op, __u64 *value);
void locklab_core_run_stop(struct locklab_core_run *run);
void locklab_core_run_cancel(struct locklab_core_run *run);
void locklab_core_run_finish(struct locklab_core_run *run);
void locklab_core_run_destroy(struct locklab_core_run *run);

/* After finish(). Both add to a zeroed struct, and leave the scheduler's figures to the caller. */
void locklab_core_run_result(const struct locklab_core_run *run, struct locklab_run_result *result);
void locklab_core_thread_result(const struct locklab_core_run *run, __u32 thread,
				struct locklab_thread_result *result);

/* After finish(). -ENOENT past the last. */
int locklab_core_run_metric(const struct locklab_core_run *run, __u32 index,
			    struct locklab_metric *metric);

#ifdef __cplusplus
}
#endif

#endif /* LOCKLAB_BRIDGE_H */
