// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// SplitMix64 (Steele, Lea and Flood, 2014): a mixer, and a generator made of it.
#pragma once

#include "locklab/types.hpp"

namespace locklab {

// A bijection, under which near values land far apart.
constexpr u64 mix(u64 value)
{
    value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
    value = (value ^ value >> 27) * 0x94d049bb133111eb;
    return value ^ value >> 31;
}

class random_source {
public:
    constexpr void seed(u64 value) { state_ = mix(value); }

    constexpr u32 below(u32 limit)
    {
        state_ += 0x9e3779b97f4a7c15;
        return static_cast<u32>((mix(state_) >> 32) * limit >> 32);
    }

private:
    u64 state_ = 0;
};

// Picks so many operations in a thousand. It draws only when it picks one, to vary the gaps.
class frequency {
public:
    constexpr void set(u64 per_thousand) { rate_ = static_cast<u32>(per_thousand); }
    constexpr bool is_zero() const { return rate_ == 0; }

    constexpr bool picks(random_source &random)
    {
        if (debt_ > rate_) {
            debt_ -= rate_;
            return false;
        }
        debt_ += random.below(2 * (1000 - rate_) + 1); // 1,000 less the rate, on average
        return true;
    }

private:
    u32 rate_ = 0;
    u32 debt_ = 1000;
};

} // namespace locklab
