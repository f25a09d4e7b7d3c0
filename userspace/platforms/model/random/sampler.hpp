// SPDX-License-Identifier: GPL-2.0-only
//
// One random execution: a scheduler that a seed decides.
//
// Time is counted in steps. A thread that is stalled takes none until the others have taken so
// many, or none of them can; so a stall costs nothing unless someone is counting tries.
#pragma once

#include "platforms/model/random/recent_steps.hpp"
#include "platforms/model/random/weak_memory.hpp"

namespace locklab::model {

// Odds of N mean one time in N, and 0 never.
struct schedule {
    u64 seed = 0;
    u32 switch_odds = 2; // at a step, to another thread
    u32 stall_odds = 0;  // at a step
    u32 dwell_odds = 0;  // in a critical section, of a stall
    u32 shortest_stall = 0;
    u32 longest_stall = 0;
    u32 stale_odds = 0; // see weak_memory
    u32 most_steps = 0; // and then it is dropped, unless it seems to hang
};

class sampler : non_copyable {
public:
    sampler(execution &run, const schedule &how, recent_steps picker = {});
    ~sampler();

    // To the audit, or a failure. `go_on` is asked now and then; false if it said no.
    template <class GoOn>
    bool run(GoOn go_on)
    {
        constexpr u32 turns_per_question = 1U << 14;
        for (u32 turns = 1; take_turn(); ++turns) {
            if (turns % turns_per_question == 0 && !go_on())
                return false;
        }
        return true;
    }

    u32 steps() const { return now_; }

    // For the thread that is running.
    void before_step(thread &self);
    void is_spinning() { must_switch_ = true; }
    bool takes_chance() { return one_in(16); }
    void dwell(thread &self);
    void ask_in_order(const thread &self);
    void begin_waiting(const thread &self);
    void answered(const thread &self, bool served);

    recent_steps recent;

private:
    struct timing {
        u32 stalled_until = 0;
        u32 asked = 0;         // for a lock that claims to be FIFO; 0 if it has not
        u32 began_waiting = 0; // the same
    };

    bool one_in(u32 odds) { return odds != 0 && dice_.below(odds) == 0; }
    void stall(thread &self);
    thread *next_to_run();
    bool take_turn();

    execution &run_;
    const schedule how_;
    random_source dice_;
    std::array<timing, most_threads> timings_{};
    u32 now_ = 0;
    u32 last_progress_ = 0;
    bool must_switch_ = false;

public:
    weak_memory memory{dice_, how_.stale_odds};
};

} // namespace locklab::model
