// SPDX-License-Identifier: GPL-2.0-only
//
// The core as built into this program.
#pragma once

#include "device/runner.hpp"
#include "harness/subject.hpp"

struct locklab_c_subject;

namespace locklab {

// See plugins/c_subjects.hpp.
subject subject_of(const locklab_c_subject &table);

// Has every subject, also those that run only in the kernel.
catalog built_in_catalog();

runner native_runner();

} // namespace locklab
