// SPDX-License-Identifier: GPL-2.0-only
//
// Notices that a thread is going round in circles, so that a loop of reads costs few events.
//
// It remembers the operations that changed nothing, since the thread last changed memory or
// found it changed. One that has been done twice is settled: it is taken to find the same
// again, with no event. A loop that counts its iterations can thus run to its end.
#pragma once

#include <optional>
#include <vector>

#include "platforms/model/bounds.hpp"
#include "platforms/model/model.hpp"

namespace locklab::model {

class repetition {
public:
    struct entry {
        operation done;
        u64 found;
        u32 times;
    };

    void clear();
    void record(const operation &done, u64 found);

    // What a settled operation finds.
    std::optional<u64> settled(const operation &next) const;

    // Count a settled operation, and return how many there have been: in the wait in hand, or
    // outside any wait.
    u32 iteration_in_wait() { return ++iterations_in_wait_; }
    u32 iteration_outside();
    void enter_wait();

    bool circling() const { return iterations_in_wait_ + iterations_outside_ != 0; }

    // Whether the loop calls spin_until(), and so is a wait, though not wholly inside one.
    bool waits() const { return waited_; }

    const std::vector<entry> &entries() const { return entries_; }

private:
    std::vector<entry> entries_;
    u32 iterations_in_wait_ = 0;
    u32 iterations_outside_ = 0;
    bool waited_ = false;
};

} // namespace locklab::model
