// SPDX-License-Identifier: GPL-2.0-only
//
// Survives code that crashes, or that never returns.
#pragma once

#include <atomic>
#include <functional>

namespace locklab::model {

struct trapped_at {
    int signal = 0;
    const void *code = nullptr;
    const void *frame = nullptr;   // whatever was in that register
    const void *address = nullptr; // that it could not access
};

// Runs `body` and returns no signal, or else abandons it and returns the one that it raised.
// That is SIGVTALRM if it used a whole second of CPU time in which `steps` stood still.
trapped_at run_trapped(const std::function<void()> &body, const std::atomic<unsigned long> &steps);

} // namespace locklab::model
