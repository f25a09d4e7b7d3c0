// SPDX-License-Identifier: GPL-2.0-only
//
// One round of torture, drawn from a seed and its number.
#pragma once

#include <map>

#include "sweep/bench.hpp"

namespace locklab {

struct torture_plan {
    catalog subjects;
    std::map<std::string, std::string> headers; // the file of each user's lock, for a shell
    std::string source_flags;                   // which end a command that names one
    cpu_list cpus;
    cpu_list removable; // empty without hotplug
    bool in_kernel = true;
    bool has_uring = true;
    bool can_perturb = true; // an earlier release's module cannot
    bool with_queue = false; // the real request queue too, with its timer
    std::uint64_t seed = 0;
    duration length{};
    duration watchdog{};
};

struct torture_round {
    enum class ending { deadline, stop, close };

    bench_point point; // with no subject, the request queue
    duration length{};
    std::uint64_t perturb_seed = 0; // zero for a round as `bench` runs it
    std::uint32_t irq = 0;
    std::string via = "kthread";
    std::uint32_t depth = 1; // of the queue, whose service time is the hold time
    ending end = ending::deadline;
    duration early{}; // when it is stopped or closed, or loses a CPU
    std::optional<std::uint32_t> unplugged;

    // The command that does the same, but for an early end and hotplug.
    std::string command(const torture_plan &plan) const;
};

inline constexpr std::uint64_t requests_in_a_round = 300;

torture_round draw_round(const torture_plan &plan, std::uint64_t number);

// One with nothing drawn, which runs to its end.
torture_round plain_round(const subject_info &subject, duration length);

} // namespace locklab
