// SPDX-License-Identifier: GPL-2.0-only
//
// What the repeats of any measuring command have to say besides their figures.
#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "locklab.h"

namespace locklab {

// Each adds a warning, if there is cause.
void warn_of_moves(std::vector<std::string> &warnings, std::size_t moved, std::size_t threads);
void warn_of_spread(std::vector<std::string> &warnings, const std::vector<double> &rates);
void warn_of_pause(std::vector<std::string> &warnings, std::chrono::nanoseconds paused);
void warn_of_little_contention(std::vector<std::string> &warnings, const locklab_contention &seen,
                               std::uint64_t least_percent);
void warn_of_escape(std::vector<std::string> &warnings, bool broken, std::uint64_t violations);

locklab_contention &operator+=(locklab_contention &sum, const locklab_contention &more);

// Keeps one finding for each kind, with the counts added up.
void merge_findings(std::vector<locklab_finding> &merged, const locklab_verdict &verdict);

} // namespace locklab
