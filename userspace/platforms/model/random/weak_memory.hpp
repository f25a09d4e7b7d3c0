// SPDX-License-Identifier: GPL-2.0-only
//
// The atomic operations of a random execution, with a vector clock for each thread.
//
// It errs on the side of order, so that what it finds RC11 allows: a seq_cst load reads the
// latest store, and a seq_cst fence synchronises with every such fence or store before it.
// Under the Linux kernel's model every access is seq_cst, so only the schedule is random.
#pragma once

#include "platforms/model/thread.hpp"

namespace locklab::model {

class execution;

class weak_memory {
public:
    // One load in `stale_odds` may read an older store than the latest; none, if that is 0.
    weak_memory(random_source &dice, u32 stale_odds) : dice_(dice), stale_odds_(stale_odds) {}

    void perform(execution &run, const operation &op, shadow::word &in, step &done);
    void fence(thread &self, memory_order order);

private:
    u32 age_to_read(const thread &self, const operation &op, store_history &stores, u32 shift);

    random_source &dice_;
    u32 stale_odds_;
    std::array<long_view, most_threads> acquirable_; // by the thread's next acquire fence
    std::array<long_view, most_threads> fenced_;     // by its last release fence
    long_view seq_cst_;
};

} // namespace locklab::model
