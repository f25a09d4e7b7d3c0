// SPDX-License-Identifier: GPL-2.0-only
/* Linux 6.18 dropped io_uring_cmd_done()'s second result. */
#include <linux/io_uring/cmd.h>

static_assert(__same_type(io_uring_cmd_done, void(struct io_uring_cmd *, s32, unsigned int)));
