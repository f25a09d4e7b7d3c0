// SPDX-License-Identifier: GPL-2.0-only
//
// A reduction for loops of compare-exchanges, after Kokologiannakis, Ren and Vafeiadis (2021).
//
// One that fails to confirm the load before it, and is tried again with what it found, has done
// no more than if the load had found that. So the execution is dropped. That holds only if the loop
// does with such a value what it would do with the load's, so each retry that was skipped must also
// have been some execution's first try. If one was not, the client is explored again in full.
#pragma once

#include "platforms/model/shared_table.hpp"
#include "platforms/model/thread.hpp"

namespace locklab::model {

class confirming_loops {
public:
    // After each operation.
    void notice(thread &self, const graph &events, const operation &op, u64 path, u64 identity,
                const step &done);

    // Before each.
    bool skips(const thread &self, const operation &next, u64 path, u64 identity);

    bool skipped_too_much() const;

private:
    struct uses {
        std::atomic<bool> as_first_try;
        std::atomic<bool> skipped;
    };

    shared_table<uses, 1U << 15> tries_; // by thread and identity
};

} // namespace locklab::model
