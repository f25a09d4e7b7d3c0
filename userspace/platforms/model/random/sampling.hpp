// SPDX-License-Identifier: GPL-2.0-only
//
// Random executions, for what lies past the bounds of an exhaustive search: more threads, batch
// limits, counters that wrap, and slow paths that start after many failed tries.
//
// A seed decides a client and a series of schedules for it.
#pragma once

#include "platforms/model/execution.hpp"
#include "platforms/model/result.hpp"
#include "platforms/model/workers.hpp"

namespace locklab::model {

// So many seeds in a row have every size of client.
inline constexpr u64 seeds_in_a_cycle = 48;

struct sampling_plan {
    u64 first_seed = 0;
    u64 seeds = seeds_in_a_cycle;
    u32 most_threads = model::most_threads;
    script::actions actions; // to choose from
    bool with_handler = false;
};

sampled sample(subject_under_check &subject, const sampling_plan &plan, const effort &limits);

} // namespace locklab::model
