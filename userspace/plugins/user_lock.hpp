// SPDX-License-Identifier: GPL-2.0-only
//
// A lock from a user's source, or a whole program. Its code runs only in child processes, so that a
// crash or an endless loop becomes a report.
#pragma once

#include "device/runner.hpp"
#include "frontend/compiler.hpp"
#include "platforms/model/model.hpp"

namespace locklab {

struct user_lock {
    subject_info subject;
    user_source source;
    compiled_source compiled;
    std::size_t index; // among that library's locks
    bool is_program = false;
};

// One for each lock in it, or on the model for its main(); an input error if there is none.
// `platform` is any but the kernel.
std::vector<user_lock> locks_in(const user_source &source, std::uint32_t platform);

// Runs these locks, alone or in a structure, and leaves other runs to `here`, which is of their
// platform.
runner with_user_locks(runner here, std::vector<user_lock> locks);

} // namespace locklab
