// SPDX-License-Identifier: GPL-2.0-only
#pragma once

// For a function of a seam, which tells its platform of its accesses itself. The instrumenter heeds
// only this annotation, since a user's no_sanitize must hide nothing.
#ifdef __clang__
#define LOCKLAB_UNINSTRUMENTED                                                                     \
    [[gnu::no_sanitize_thread, clang::annotate("locklab_uninstrumented")]]
#else
#define LOCKLAB_UNINSTRUMENTED [[gnu::no_sanitize_thread]]
#endif
