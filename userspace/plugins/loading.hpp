// SPDX-License-Identifier: GPL-2.0-only
//
// Loads a user's library into this process, which should be a child.
#pragma once

#include "harness/subject.hpp"
#include "plugins/user_lock.hpp"

namespace locklab {

// Of its subjects. A program is one, and is named after its file.
catalog subjects_in_library(const user_lock &any);

model::checkable load_for_model(const user_lock &lock);
subject load_for_native(const user_lock &lock);

} // namespace locklab
