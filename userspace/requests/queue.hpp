// SPDX-License-Identifier: GPL-2.0-only
//
// Drives the module's request queue, and accounts for every request.
#pragma once

#include "requests/submitter.hpp"
#include "sweep/repeats.hpp"
#include "text/parse.hpp"

namespace locklab {

struct queue_point {
    std::string lock;
    std::uint32_t depth = 0;
    std::uint32_t threads = 0;
    duration service{};
    std::uint64_t requests = 0; // by all threads together
    std::uint64_t rate = 0;     // requests a second from them all; 0 is as fast as they complete
};

struct queue_run {
    std::uint32_t depth = 0; // that was in effect
    request_tally tally;
    locklab_percentiles latency{};
    std::array<locklab_percentiles, stage_names.size()> stages{};
    duration elapsed{};
    std::chrono::nanoseconds paused{}; // see run_pinned()
    std::uint32_t moved = 0;           // threads that ended on another CPU than their own
    std::uint64_t interrupts = 0;
    std::optional<double> round_trip_ns; // just before it
    locklab_verdict verdict{};           // of the checks on the queue's lock
};

double rate_of(const queue_run &run); // requests a second
std::uint64_t violations_of(const queue_run &run);

struct queue_result : repeated<queue_point, queue_run> {
    std::vector<std::string> warnings() const;
    std::vector<locklab_finding> findings() const;
};

// Throws what run_queue() would, if the module does not know the lock.
void check_queue_lock(const std::string &lock);

queue_run run_queue(const queue_point &point, const cpu_list &cpus, const channel_opener &open,
                    const progress &tell);

} // namespace locklab
