// SPDX-License-Identifier: GPL-2.0-only
//
// The readers and the writers of a read-mostly run, whose figures come as its metrics.
#pragma once

#include <optional>

#include "device/device.hpp"

namespace locklab {

struct side {
    std::uint64_t operations = 0;
    locklab_percentiles wait{};
};

struct sides {
    side readers;
    side writers;
};

// Nothing, for a run of another workload.
std::optional<sides> sides_of(const run_report &run);

// Those that sides_of() does not stand for.
std::vector<locklab_metric> other_metrics(const run_report &run);

} // namespace locklab
