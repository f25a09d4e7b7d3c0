// SPDX-License-Identifier: GPL-2.0-only
/* Without these, which are io_uring's own, the module is built with ioctls alone. */
#include <linux/io_uring_types.h>

#ifndef CONFIG_IO_URING
#error "no io_uring"
#endif

const size_t locklab_probe[] = { offsetof(struct io_kiocb, cqe.user_data),
				 offsetof(struct io_kiocb, ctx),
				 offsetof(struct io_ring_ctx, flags) };
