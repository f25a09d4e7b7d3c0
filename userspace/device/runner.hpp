// SPDX-License-Identifier: GPL-2.0-only
//
// Something that can carry out a run: the module, or this process.
#pragma once

#include <memory>

#include "device/channel.hpp"
#include "process/pinned_threads.hpp"

namespace locklab {

// `cpus` has an entry for each thread, and stands for the config's `threads` and `cpus`.
using runner = std::function<run_report(locklab_run_config config, const cpu_list &cpus,
                                        const heartbeat &beat)>;

// The config points into `cpus` afterwards.
void set_threads(locklab_run_config &config, const cpu_list &cpus);

// In the module, by its own kthreads.
runner kthread_runner();

// In the module, by threads of this process that each have a channel.
runner external_runner(channel_opener open);

} // namespace locklab
