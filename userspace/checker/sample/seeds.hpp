// SPDX-License-Identifier: GPL-2.0-only
//
// A seed decides a client, and a series of schedules for it.
#pragma once

#include "checker/sample/random_scheduler.hpp"

namespace locklab::model {

// So many seeds in a row have every size of client.
inline constexpr u64 seeds_in_a_cycle = 48;

// A size of client. It is run again, on other schedules, until its steps are spent.
struct shape {
    u32 threads;
    u32 actions; // of each thread
    u32 shortest_stall;
    u32 longest_stall;
    u32 steps;
    u32 age = 0; // of a stack or a queue
};

shape shape_of(u64 seed, const client_family &family);

// Each thread, and the handler, draws from the actions that it has in `roles`. So a queue's one
// producer stays the only one.
script script_for(u64 seed, u32 threads, const script &roles, const client_family &family);

schedule schedule_for(u64 seed, u32 round, const client_family &family);

} // namespace locklab::model
