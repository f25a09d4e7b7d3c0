// SPDX-License-Identifier: GPL-2.0-only
/* By Linux 6.8 a uring_cmd has a header of its own, and can be cancelled. */
#include <linux/io_uring/cmd.h>

typeof(io_uring_cmd_mark_cancelable) *locklab_probe;
