// SPDX-License-Identifier: GPL-2.0-only
//
// How long a cache line takes to go to another CPU and come back, in nanoseconds.
#pragma once

#include <chrono>
#include <optional>

#include "process/affinity.hpp"

namespace locklab {

// The median of the batches that fit in `length`. Nothing, if the two never ran at once.
std::optional<double> round_trip(std::uint32_t from, std::uint32_t to,
                                 std::chrono::nanoseconds length);

// A brief one, between the first two CPUs that differ. Nothing, if there are not two.
std::optional<double> first_round_trip(const cpu_list &cpus);

} // namespace locklab
