// SPDX-License-Identifier: GPL-2.0-only
//
// What the commands' text has in common.
#pragma once

#include <fmt/format.h>

#include "locklab.h"
#include "sweep/environment.hpp"
#include "sweep/statistics.hpp"
#include "text/table.hpp"
#include "text/units.hpp"

namespace locklab {

inline constexpr auto left = table::align::left;

using row = std::vector<std::string>;

// Where the figures come from, and a warning if they are emulated.
std::string as_text(const environment &machine);

// Four cells: p50, p99, p99.9 and the maximum.
void append_times(row &cells, const locklab_percentiles &times);

// "12.5%"; nothing if `whole` is zero.
std::string percentage(std::uint64_t part, std::uint64_t whole);

// How far the interval reaches from the rate, as "3%"; nothing without one.
std::string margin(double rate, const std::optional<interval> &range);

// A line, or nothing if nothing was found.
std::string describe(const std::string &who, const locklab_finding &found);

// Nothing, for an empty text.
std::string after_blank_line(const std::string &text);

} // namespace locklab
