// SPDX-License-Identifier: GPL-2.0-only
//
// The atomic operations of the source that some execution has run, in any worker.
#pragma once

#include <vector>

#include "platforms/model/model.hpp"
#include "platforms/model/shared_table.hpp"

namespace locklab::model {

class reach {
public:
    void note(const operation &done)
    {
        const u64 place = done.code != nullptr ? reinterpret_cast<usize>(done.code)
                                               : reinterpret_cast<usize>(done.site.file);
        const u64 how = u64{done.site.line} << 16 | u64(done.order) << 12 | u64(done.failure) << 8 |
                        u64(done.what) << 4 | u64(done.target.shape);
        const u64 digest = (place * 0x9e3779b97f4a7c15 + how) * 0xbf58476d1ce4e5b9;
        if (const auto found = first_.at(digest); found.is_new)
            *found.value = done;
    }

    // One of each that differs in its place or its orders. Not while a worker runs.
    std::vector<operation> operations() const
    {
        std::vector<operation> all;
        first_.for_each([&](const operation &it) {
            if (it.site.file != nullptr) // its worker may have been killed before it said
                all.push_back(it);
        });
        return all;
    }

private:
    shared_table<operation, 1U << 12> first_;
};

} // namespace locklab::model
