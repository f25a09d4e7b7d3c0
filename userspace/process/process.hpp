// SPDX-License-Identifier: GPL-2.0-only
//
// Other processes: a program to run, or a copy of this one for code that cannot be trusted.
#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <vector>

#include "process/pinned_threads.hpp"

namespace locklab {

struct program_result {
    bool started = false;
    bool succeeded = false;
    std::string output; // stdout and stderr; or why it did not start
};

// No shell sees the words. If interrupted(), it ends that program and its children, and throws.
program_result run_program(const std::vector<std::string> &words);

struct isolated_result {
    enum class ending { returned, died, hung, stopped };

    ending how = ending::returned;
    std::string text; // what the work returned, or how it died: "crashes with SIGSEGV"
};

// `work` gets a function by which to say that it is alive. It has hung if it goes without
// that for longer than `patience`. An error that it throws is thrown again here.
using isolated_work = std::function<std::string(const std::function<void()> &alive)>;
isolated_result run_isolated(const isolated_work &work, std::chrono::nanoseconds patience,
                             const heartbeat &beat);

} // namespace locklab
