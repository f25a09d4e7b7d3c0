// SPDX-License-Identifier: GPL-2.0-only
//
// Words for addresses, of data and of code. No number in a trace depends on where
// anything was loaded, so it is the same each time.
#pragma once

#include "platforms/model/execution.hpp"
#include "process/debug_info.hpp"

namespace locklab::model {

source_line source_of(const step &done);

class namer {
public:
    explicit namer(const execution &run) : run_(run) {}

    // "lock+8". A cache line that has no name gets a letter.
    std::string of_address(const void *address);
    std::string of_value(cell holder, u64 value);

private:
    bool is_address(u64 value) const;

    const execution &run_;
    std::vector<usize> lettered_;
};

} // namespace locklab::model
