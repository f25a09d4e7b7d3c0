// SPDX-License-Identifier: GPL-2.0-only
//
// Results, for people.
#pragma once

#include "doctor/doctor.hpp"
#include "experiments/bench.hpp"
#include "experiments/environment.hpp"
#include "experiments/queue.hpp"
#include "experiments/torture.hpp"
#include "hazards/hazard.hpp"
#include "results/compare.hpp"
#include "trace/summary.hpp"

namespace locklab {

// Where the figures come from, and a warning if they are emulated.
std::string as_text(const environment &machine);

std::string as_text(const catalog &subjects);
std::string parameters_as_text(const subject_info &subject);
std::string as_text(const std::vector<bench_result> &results);
std::string as_text(const std::vector<queue_result> &results);
std::string as_text(const trace_summary &trace);
std::string as_text(const std::vector<hazard> &hazards);
std::string as_text(const explanation &told);
std::string as_text(const comparison &result);
std::string as_text(const std::vector<diagnosis> &all);
std::string as_text(const torture_result &result, const std::string &again);

} // namespace locklab
