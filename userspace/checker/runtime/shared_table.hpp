// SPDX-License-Identifier: GPL-2.0-only
//
// A hash table of fixed size that workers add to, with no lock. Its keys are digests.
#pragma once

#include <atomic>

#include "locklab/types.hpp"
#include "process/shared_array.hpp"

namespace locklab::model {

template <class Value, usize Capacity>
class shared_table {
public:
    struct place {
        Value *value = nullptr; // zeroed at first; null if there is no room
        bool is_new = false;
    };

    place at(u64 digest)
    {
        constexpr usize most_probes = 256;
        const u64 key = digest | 1;
        for (usize probe = 0; probe < most_probes; ++probe) {
            slot &it = slots_[((key >> 32) + probe) % Capacity];
            u64 there = it.key.load(std::memory_order_relaxed);
            if (there == 0 && it.key.compare_exchange_strong(there, key))
                return {&it.value, true};
            if (there == key)
                return {&it.value, false};
        }
        slots_[Capacity].key = 1;
        return {};
    }

    // Not while a worker runs. False if something found no room.
    template <class Use>
    bool for_each(Use use) const
    {
        for (const slot &each : slots_.first(Capacity)) {
            if (each.key != 0)
                use(each.value);
        }
        return slots_[Capacity].key == 0;
    }

private:
    struct slot {
        std::atomic<u64> key;
        Value value;
    };

    shared_array<slot> slots_{Capacity + 1}; // the last says whether it overflowed
};

} // namespace locklab::model
