// SPDX-License-Identifier: GPL-2.0-only
//
// Ranges of bytes, and the words that they lie in.
#pragma once

#include <cstring>

#include "platforms/model/model.hpp"

namespace locklab::model {

inline constexpr usize word_size = sizeof(u64);

inline u32 offset_in_word(const void *address)
{
    return reinterpret_cast<usize>(address) % word_size;
}

// The bits that a cell has of the word that it lies in.
inline u64 bits_in_word(cell part)
{
    return part.size == 0
               ? 0
               : ~u64{0} >> 8 * (word_size - part.size) << 8 * offset_in_word(part.address);
}

// One that is longer than a cell can be is taken for the longest, which is also too long to model.
inline cell range_at(const void *first, usize bytes)
{
    return {first, static_cast<u32>(min<usize>(bytes, ~u32{0})), form::opaque};
}

inline bool contains(cell block, const void *address)
{
    return reinterpret_cast<usize>(address) - reinterpret_cast<usize>(block.address) < block.size;
}

inline bool overlap(cell a, cell b)
{
    return contains(a, b.address) || contains(b, a.address);
}

// Calls use(T{}) with the unsigned type of that size, if there is one.
template <class Use>
bool with_integer_of(u32 size, Use use)
{
    switch (size) {
    case sizeof(u8):
        return use(u8{}), true;
    case sizeof(u16):
        return use(u16{}), true;
    case sizeof(u32):
        return use(u32{}), true;
    case sizeof(u64):
        return use(u64{}), true;
    default:
        return false;
    }
}

// Of at most eight bytes.
inline u64 peek(cell target)
{
    u64 value = 0;
    const auto read = [&](auto bytes) {
        std::memcpy(&bytes, target.address, sizeof(bytes));
        value = bytes;
    };
    if (!with_integer_of(target.size, read) && target.size != 0)
        std::memcpy(&value, target.address, target.size);
    return value;
}

inline void poke(cell target, u64 value)
{
    void *at = const_cast<void *>(target.address);
    if (!with_integer_of(target.size, [&](auto bytes) { std::memcpy(at, &value, sizeof(bytes)); }))
        std::memcpy(at, &value, target.size);
}

} // namespace locklab::model
