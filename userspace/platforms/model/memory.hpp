// SPDX-License-Identifier: GPL-2.0-only
//
// The memory that a client allocates, and the names of its parts.
#pragma once

#include <cstring>
#include <vector>

#include "platforms/model/model.hpp"

namespace locklab::model {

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

class memory : non_copyable {
public:
    struct named_block {
        cell block;
        lock_label label;
        bool exclusive;
    };

    static constexpr u32 heap_size = 8U << 20;

    memory();
    ~memory();

    // Zeroed, and aligned to two cache lines; null if there is no more.
    void *allocate(usize bytes);
    bool owns(const void *address) const { return contains({base_, u32(used_)}, address); }

    cell heap_of(u32 thread) const;

    usize used() const { return used_; }
    void shrink_to(usize used) { used_ = used; }

    void name(const named_block &named) { names_.push_back(named); }
    const named_block *name_of(const void *address) const;

    void clear();

private:
    char *base_;
    usize used_ = 0;
    std::vector<named_block> names_;
};

} // namespace locklab::model
