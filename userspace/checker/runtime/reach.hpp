// SPDX-License-Identifier: GPL-2.0-only
//
// The atomic operations of the source that some execution has run, in any worker.
#pragma once

#include <vector>

#include "checker/runtime/call_stack.hpp"
#include "checker/runtime/shared_table.hpp"
#include "platforms/model/model.hpp"

namespace locklab::model {

class reach {
public:
    struct reached {
        operation done;
        call_stack calls;
    };

    // As it was asked for, with its own site if it has one.
    void note(const operation &done, const fiber &running, const void *frame, u64 path)
    {
        const u64 how = u64{done.site.line} << 16 | u64(done.order) << 12 | u64(done.failure) << 8 |
                        u64(done.what) << 4 | u64(done.target.shape);
        if (const auto found = first_.at((path + how) * 0xbf58476d1ce4e5b9); found.is_new)
            *found.value = {done, stack_above(running, frame)};
    }

    // One of each that differs in its callers or its orders. Not while a worker runs.
    std::vector<reached> all() const
    {
        std::vector<reached> found;
        first_.for_each([&](const reached &it) {
            if (it.calls[0] != nullptr) // its worker may have been killed before it said
                found.push_back(it);
        });
        return found;
    }

private:
    shared_table<reached, 1U << 14> first_;
};

} // namespace locklab::model
