// SPDX-License-Identifier: GPL-2.0-only
//
// Runs the points of a benchmark, and draws figures from their repeats.
#pragma once

#include "experiments/progress.hpp"
#include "experiments/statistics.hpp"
#include "experiments/sweep.hpp"
#include "lib/runner.hpp"

namespace locklab {

struct bench_plan {
    std::vector<bench_point> points;
    cpu_list cpus;
    duration length{};
    duration watchdog{}; // zero for the default
    std::uint32_t irq = 0;
    std::uint32_t flags = 0; // LOCKLAB_RUN_*
    std::uint64_t repeats = 1;
};

// All but the threads and their CPUs, which a runner fills in.
locklab_run_config config_for(const bench_plan &plan, const bench_point &point);

double ops_per_second(const run_report &run);

// The slowest thread's operations over the fastest's.
double fairness(const run_report &run);

// Lockhammer's measure of unfairness, over the threads' counts of operations.
double deviation_over_mean(const run_report &run);

// The share of the window in which every thread had begun and none had ended.
double overlap(const run_report &run);

// A field of the threads' results, summed, for each operation that threads did.
double per_operation(const run_report &run, __u64 locklab_thread_result::*field);

// The warning for a process that stood still.
std::string describe_pause(std::chrono::nanoseconds paused);

struct bench_result {
    bench_point point;
    std::vector<run_report> repeats; // at least one
    std::uint32_t irq = 0;

    // By throughput; of an even number, the slower of the middle two.
    const run_report &median() const;
    std::uint64_t violations() const;

    // Of the mean throughput, widened if need be to hold the median's.
    std::optional<interval> throughput_interval() const;

    // Why the figures may not be the subject's own: each starts "moved:", "oversubscribed:"
    // or "noisy:".
    std::vector<std::string> warnings() const;

    // One for each kind in any repeat, with the counts added up.
    std::vector<locklab_finding> findings() const;
};

// Each round runs every point once, so that drift hits all alike. If stopped,
// returns the points that have a whole repeat, or a violation to show.
std::vector<bench_result> run_bench(const bench_plan &plan, const runner &run,
                                    const progress &tell);

} // namespace locklab
