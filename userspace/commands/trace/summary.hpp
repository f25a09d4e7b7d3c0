// SPDX-License-Identifier: GPL-2.0-only
//
// What a trace comes to.
#pragma once

#include "commands/trace/spans.hpp"
#include "harness/histogram.hpp"

namespace locklab {

struct waited_behind {
    std::string waiter;
    std::string holder;
    u64 count = 0;
    nanoseconds total;
};

struct lock_summary {
    u64 contends = 0;
    u64 acquires = 0;
    u64 releases = 0;
    histogram waits;
    histogram holds;
    std::map<std::pair<std::string, std::string>, waited_behind> pairs;

    // Longest total first.
    std::vector<waited_behind> behind() const;
};

struct masked_span {
    nanoseconds length;
    nanoseconds begin;
    int cpu = 0;
    std::string who;
    std::string lock;
};

struct trace_summary {
    static constexpr std::size_t masked_kept = 5;

    u64 events = 0;
    u64 lost = 0;
    std::map<std::string, lock_summary> locks;
    std::vector<masked_span> longest_masked; // longest first
    u64 submits = 0;
    u64 interrupts = 0;
    u64 completions = 0;

    void add(const trace_segment &segment);
};

} // namespace locklab
