// SPDX-License-Identifier: GPL-2.0-only
//
// Results, for programs. docs/cli.md lists the fields, which are never renamed.
#pragma once

#include "checker/result.hpp"
#include "doctor/doctor.hpp"
#include "experiments/bench.hpp"
#include "experiments/environment.hpp"
#include "experiments/queue.hpp"
#include "experiments/torture.hpp"
#include "hazards/hazard.hpp"
#include "results/compare.hpp"
#include "trace/summary.hpp"

namespace locklab {

std::string as_json(const environment &machine, const catalog &subjects);
std::string as_json(const environment &machine, const std::string &via,
                    const std::vector<bench_result> &results);
std::string as_json(const environment &machine, const std::string &via,
                    const std::vector<queue_result> &results);
std::string as_json(const environment &machine, const std::vector<hazard> &hazards);
std::string as_json(const environment &machine, const std::vector<explanation> &all);
std::string as_json(const environment &machine, const std::vector<check_result> &results);
std::string as_json(const environment &machine, const comparison &result);
std::string as_json(const environment &machine, const std::vector<diagnosis> &all);

// `again` is the command that repeats it.
std::string as_json(const environment &machine, const torture_result &result,
                    const std::string &again);

// `traced` is the JSON of the command that was traced.
std::string as_json(const environment &machine, const trace_summary &trace,
                    const std::string &traced);

} // namespace locklab
