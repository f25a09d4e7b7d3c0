// SPDX-License-Identifier: GPL-2.0-only
//
// Survives code that crashes, or that never returns.
#pragma once

#include <atomic>
#include <functional>

namespace locklab::model {

// Runs `body` and returns 0, or else abandons it and returns the signal that it raised.
// That is SIGVTALRM if it used a whole second of CPU time in which `steps` stood still.
int run_trapped(const std::function<void()> &body, const std::atomic<unsigned long> &steps);

} // namespace locklab::model
