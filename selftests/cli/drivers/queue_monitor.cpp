// SPDX-License-Identifier: GPL-2.0-only
//
// For queue.c: the monitor, with its watchdog under another name. To the checker any wait may be so
// long that the watchdog ends it. Without one, a wait that never ends is a violation.
#define keep_waiting unused_keep_waiting // NOLINT(readability-identifier-naming)
#include "locklab/monitor.cpp"           // NOLINT(bugprone-suspicious-include)
#undef keep_waiting

namespace locklab::inline LOCKLAB_PLATFORM {

bool keep_waiting(wait_record & /*wait*/)
{
    return true;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
