/* SPDX-License-Identifier: GPL-2.0-only */
/* Each of these is an assertion. */
#ifndef LOCKLAB_ASM_BUG_H
#define LOCKLAB_ASM_BUG_H

#include <locklab/checker.h>

#define LOCKLAB_NEVER(condition, kind, story) \
	((condition) ? (locklab_linux_fail(kind, story), 1) : 0)

#define HAVE_ARCH_BUG
#define HAVE_ARCH_BUG_ON
#define BUG_ON(condition) \
	((void)LOCKLAB_NEVER(condition, "assertion", "`!(" #condition ")` is false"))

/* No macro, since a test may well choose its faulty form with -DBUG. */
static inline __attribute__((__noreturn__)) void BUG(void)
{
	locklab_linux_fail("assertion", "it calls BUG()");
}

#include <asm-generic/bug.h>

#undef WARN_ON
#undef WARN_ON_ONCE
#undef WARN
#undef WARN_ONCE
#undef WARN_TAINT
#undef WARN_TAINT_ONCE
#define WARN_ON(condition) LOCKLAB_NEVER(condition, "assertion", "`!(" #condition ")` is false")
#define WARN_ON_ONCE(condition) \
	LOCKLAB_NEVER(condition, "assertion", "`!(" #condition ")` is false")
#define WARN(condition, ...) WARN_ON(condition)
#define WARN_ONCE(condition, ...) WARN_ON(condition)
#define WARN_TAINT(condition, ...) WARN_ON(condition)
#define WARN_TAINT_ONCE(condition, ...) WARN_ON(condition)

#endif
