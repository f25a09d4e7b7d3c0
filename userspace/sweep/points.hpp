// SPDX-License-Identifier: GPL-2.0-only
//
// The points of a benchmark: every subject at every combination of the listed values.
#pragma once

#include "device/catalog.hpp"
#include "text/parse.hpp"

namespace locklab {

struct setting {
    std::string name;
    std::string value;
};

// Whether they give a plain lock the read-mostly workload in place of its own.
bool reads_mostly(const std::vector<setting> &settings);

// "a=1,b=2"
std::string format_settings(const std::vector<setting> &settings);

struct swept_setting {
    std::string name;
    std::vector<std::string> values;
};

// Reads each --set: "a=1,2,b=3" gives `a` two values and `b` one.
std::vector<swept_setting> parse_settings(const std::vector<std::string> &given);

struct bench_point {
    std::string subject;
    std::uint32_t threads = 0;
    duration hold{};
    duration think{};
    std::vector<setting> settings; // those that were asked for
    bool spins = false;            // its threads never give up their CPUs
    bool broken = false;           // on purpose
    bool meant_to_contend = false; // only a user who asks for one thread does not mean it to
};

struct sweep {
    std::vector<subject_info> subjects;
    std::vector<std::uint64_t> threads;
    bool threads_are_default = false; // and so are raised for a subject that needs more
    std::vector<duration> holds;
    std::vector<duration> thinks;
    std::vector<swept_setting> settings;
};

// Subjects vary fastest, so rivals are neighbours. A setting applies to the
// subjects that have it; it is an input error if none has, or a value is wrong.
std::vector<bench_point> points_of(const sweep &lists);

} // namespace locklab
