// SPDX-License-Identifier: GPL-2.0-only
//
// The atomic operations of the source that some execution has run, in any worker.
#pragma once

#include <atomic>
#include <vector>

#include "platforms/model/model.hpp"
#include "process/shared_array.hpp"

namespace locklab::model {

class reach {
public:
    void note(const operation &done)
    {
        const u64 place = done.code != nullptr ? reinterpret_cast<usize>(done.code)
                                               : reinterpret_cast<usize>(done.site.file);
        const u64 how = u64{done.site.line} << 16 | u64(done.order) << 12 | u64(done.failure) << 8 |
                        u64(done.what) << 4 | u64(done.target.shape);
        const u64 key = (place * 0x9e3779b97f4a7c15 + how) * 0xbf58476d1ce4e5b9 | 1;
        for (usize tries = 0; tries < capacity; ++tries) {
            slot &it = slots_[((key >> 32) + tries) % capacity];
            u64 there = it.key.load(std::memory_order_relaxed);
            if (there == 0 && it.key.compare_exchange_strong(there, key)) {
                it.first = done;
                return;
            }
            if (there == key)
                return;
        }
    }

    // One of each that differs in its place or its orders. Not while a worker runs.
    std::vector<operation> operations() const
    {
        std::vector<operation> all;
        for (const slot &each : slots_) {
            if (each.first.site.file != nullptr)
                all.push_back(each.first);
        }
        return all;
    }

private:
    static constexpr usize capacity = 1U << 13;

    struct slot {
        std::atomic<u64> key;
        operation first;
    };

    shared_array<slot> slots_{capacity};
};

} // namespace locklab::model
