/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LOCKLAB_STOPPED_H
#define LOCKLAB_STOPPED_H

#include <linux/types.h>

/* Whether a signal, a debugger or a freezer holds a thread of the process with this global id. */
bool locklab_process_is_stopped(pid_t tgid);

#endif /* LOCKLAB_STOPPED_H */
