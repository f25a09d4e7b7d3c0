// SPDX-License-Identifier: GPL-2.0-only
//
// The core as built into this program.
#pragma once

#include <memory>

#include "bridge.h"
#include "device/runner.hpp"

namespace locklab {

// Has every subject, also those that run only in the kernel.
catalog built_in_catalog();

struct run_destroyer {
    void operator()(locklab_core_run *run) const { locklab_core_run_destroy(run); }
};
using native_run = std::unique_ptr<locklab_core_run, run_destroyer>;

// Throws if the core refuses the configuration.
native_run create_native_run(locklab_run_config &config);

runner native_runner();

} // namespace locklab
