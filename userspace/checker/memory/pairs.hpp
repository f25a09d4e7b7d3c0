// SPDX-License-Identifier: GPL-2.0-only
//
// Gives each value of 8 bytes a code of 4, so that the two halves of an atomic of 16 bytes fit in
// one word. Equal values have equal codes, which is all that a graph asks of them.
#pragma once

#include <unordered_map>
#include <vector>

#include "platforms/hooks.hpp"

namespace locklab::model {

using hooks::u128;

class value_codes {
public:
    static u32 of(u64 value)
    {
        const auto [found, is_new] = codes.try_emplace(value, values.size());
        if (is_new)
            values.push_back(value);
        return found->second;
    }
    static u64 value(u32 code) { return values[code]; }

    static u64 of_pair(u128 both)
    {
        return u64{of(static_cast<u64>(both >> 64))} << 32 | of(static_cast<u64>(both));
    }
    static u128 pair(u64 word)
    {
        return u128{value(static_cast<u32>(word >> 32))} << 64 | value(static_cast<u32>(word));
    }

private:
    static inline std::vector<u64> values{0};
    static inline std::unordered_map<u64, u32> codes{{0, 0}};
};

} // namespace locklab::model
