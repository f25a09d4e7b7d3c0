// SPDX-License-Identifier: GPL-2.0-only
//
// Words for addresses. No number in a trace depends on where anything was loaded, so it is the
// same each time.
#pragma once

#include "checker/runtime/execution.hpp"

namespace locklab::model {

class namer {
public:
    explicit namer(const execution &run) : run_(run) {}

    // "queue.head", or else "lock+8". A cache line that has no name gets a letter.
    std::string of_address(const void *address, u32 size);
    std::string of_value(cell holder, u64 value);

private:
    std::string of_variable(const void *address, u32 size);
    bool is_address(u64 value) const;

    const execution &run_;
    std::vector<usize> lettered_;
    std::vector<const void *> blocks_; // of the heap
};

} // namespace locklab::model
