// SPDX-License-Identifier: GPL-2.0-only
//
// A lock from a user's header. Its code runs only in child processes, so that a crash or an
// endless loop becomes a report.
#pragma once

#include <filesystem>

#include "device/runner.hpp"
#include "platforms/model/model.hpp"

namespace locklab {

struct user_lock {
    subject_info subject;
    std::string header; // as the user wrote it
    std::filesystem::path library;
    std::size_t index; // among that library's locks
};

// One for each LOCKLAB_LOCK; an input error if there is none. `platform` is native or the model.
// A native build that is `perturbed` can be delayed at its atomic steps, and is slower for it.
std::vector<user_lock> locks_in(const std::string &header, std::uint32_t platform,
                                bool perturbed = false);

// Loads it into this process, which should be a child.
model::checkable load_for_model(const user_lock &lock);

// Runs these locks, alone or in a structure, and leaves other runs to `native`.
runner with_user_locks(runner native, std::vector<user_lock> locks);

} // namespace locklab
