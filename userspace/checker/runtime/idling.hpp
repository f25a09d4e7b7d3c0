// SPDX-License-Identifier: GPL-2.0-only
//
// Whether tasks that have got nowhere in most_idle_steps ever will.
//
// One call of a lock or a structure that takes so long is taken to hang. A program may just have
// much to do. So it hangs only if it is seen to go round in circles: each task that still runs
// stays in one loop, whose variables stay the same, and memory comes back to what it has held.
#pragma once

#include <algorithm>
#include <vector>

#include "checker/runtime/execution.hpp"

namespace locklab::model {

class idle_watch {
public:
    explicit idle_watch(execution &run) : run_(run) {}

    // Between turns, with the number of steps since anyone got anywhere.
    void look(u32 idle_steps)
    {
        if (idle_steps < most_idle_steps / 2)
            memories_.clear();
        else if (idle_steps - most_idle_steps / 2 >= memories_.size() * steps_between_looks)
            look_now();
    }

    bool shows_a_hang() const;

private:
    static constexpr u32 steps_between_looks = most_idle_steps / 64;

    struct first_look {
        u32 operations;
        u32 longest_cycle;
    };

    void look_now();

    execution &run_;
    std::array<first_look, most_threads> first_{};
    usize first_change_ = 0;
    std::vector<const void *> changing_; // words of the subject's
    std::vector<u64> memories_;          // digests of those
};

} // namespace locklab::model
