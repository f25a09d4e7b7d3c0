// SPDX-License-Identifier: GPL-2.0-only
/* Linux 6.7 can cancel a uring_cmd, and 6.8 gave it a header of its own. */
#if __has_include(<linux/io_uring/cmd.h>)
#include <linux/io_uring/cmd.h>
#else
#include <linux/io_uring.h>
#endif

typeof(io_uring_cmd_mark_cancelable) *locklab_probe;
