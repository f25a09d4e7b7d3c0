// SPDX-License-Identifier: GPL-2.0-only
/* Since Linux 6.19 task work gets a struct io_tw_req, and not the command. */
#include <linux/io_uring/cmd.h>

typeof(io_uring_cmd_from_tw) *locklab_probe;
