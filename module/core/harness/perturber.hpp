// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The seeded delays of one thread in a perturbed run. A race that is a few instructions wide
// then stays open for as long as the others need, even if they must first get a CPU.
//
// Every subject is delayed where it spends its hold time. Code that is compiled with
// LOCKLAB_PERTURBED is also delayed before and after each atomic step.
//
// No one mix of delays finds every fault: some need many short ones, and some a single long one
// among thousands of undisturbed operations. So the seed first draws a mix for the whole run.
#pragma once

#include "harness/run.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class alignas(cache_line) perturber {
public:
    void prepare(const run_plan &plan, u32 thread, const calibration &speed);

    // How many operations to make before the run next falls quiet.
    u32 draw_burst() { return 1 + random_.below(longest_burst_); }

    // Before each operation. Returns what busy_loop() gets in place of its hold time, or 0.
    u64 begin_operation();

    // At an atomic step. `site` is the address of its code.
    void at_step(usize site);

private:
    static constexpr u32 site_slots = 64; // sites that share a slot count as one

    nanoseconds draw_length();
    u64 draw_iterations(); // of busy_loop()
    bool draw_giving_up_cpu() { return random_.below(4) < giving_up_quarters_; }

    // The mix, which is the same for every thread.
    u32 odds_ = 1;               // one chance in so many delays
    u64 favoured_slots_ = 0;     // a set; their sites have even chances
    u32 giving_up_quarters_ = 0; // how many delays in four give up the CPU
    u32 patience_ = 0;           // visits to a site, after which a spinner gives up the CPU
    u32 longest_burst_ = 1;
    nanoseconds longest_delay_;

    u64 longest_busy_iterations_ = 0;
    random_source random_;
    u32 visits_[site_slots] = {}; // in this operation
};

} // namespace locklab::inline LOCKLAB_PLATFORM
