// SPDX-License-Identifier: GPL-2.0-only
//
// A histogram, in the terms of the ABI.
#pragma once

#include "harness/histogram.hpp"
#include "locklab.h"

namespace locklab {

inline locklab_percentiles percentiles_of(const histogram &times)
{
    return {.samples = times.samples(),
            .p50 = times.permille(500).count,
            .p90 = times.permille(900).count,
            .p99 = times.permille(990).count,
            .p999 = times.permille(999).count,
            .max = times.max().count,
            .reserved = {}};
}

} // namespace locklab
