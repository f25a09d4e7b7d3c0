// SPDX-License-Identifier: GPL-2.0-only
//
// Whether the points of one result file are faster or slower in another.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "results/rate_fields.hpp"
#include "results/saved.hpp"
#include "sweep/statistics.hpp"

namespace locklab {

struct compared_point {
    std::string subject;
    std::string point; // what else tells it from the others
    double old_rate = 0;
    double new_rate = 0;
    std::optional<double> ratio;   // none if the old rate is 0
    std::optional<interval> range; // none unless both have two repeats
    std::string verdict;           // "faster", "slower" or "within noise"
    bool new_violations = false;
    bool regression = false;
};

using comparable_commands = std::map<std::string, rate_fields>;

struct comparison {
    double threshold = 0;
    std::vector<compared_point> points;
    std::vector<std::string> only_old;
    std::vector<std::string> only_new;
    std::vector<std::string> warnings;
};

// A regression is a new violation, or a point that is slower, and by more than `threshold`.
comparison compare_files(const saved_file &old_file, const saved_file &new_file,
                         const comparable_commands &comparable, double threshold);

} // namespace locklab
