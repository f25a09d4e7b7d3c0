// SPDX-License-Identifier: GPL-2.0-only
//
// One task's heap. What malloc() returns must depend on that task's past alone, and not on the
// schedule; so each task has its own, and no address is given out twice.
#pragma once

#include <algorithm>
#include <deque>

#include "checker/memory/cell.hpp"
#include "checker/memory/journal.hpp"

namespace locklab::model {

class heap {
public:
    static constexpr u32 most_blocks = 20'000;

    struct block {
        cell extent;
        undoable<bool> freed;
    };

    void place_at(cell region) { region_ = region; }
    bool owns(const void *address) const { return contains(region_, address); }

    // Null past the limits.
    void *take(usize bytes, usize alignment, journal &log)
    {
        constexpr usize gap = 16;
        const auto start = reinterpret_cast<usize>(region_.address);
        const cell last = *count_ != 0 ? blocks_[*count_ - 1].extent : cell{region_.address};
        const usize end = reinterpret_cast<usize>(last.address) + last.size + gap;
        const usize first = (end + alignment - 1) / alignment * alignment;
        if (*count_ == most_blocks || bytes > region_.size || first - start + bytes > region_.size)
            return nullptr;

        if (*count_ == blocks_.size())
            blocks_.emplace_back();
        blocks_[count_.change(log)++].extent = {reinterpret_cast<void *>(first), u32(bytes)};
        return reinterpret_cast<void *>(first);
    }

    // The number of the last block that starts at or before an address in this heap, from 1; or 0.
    u32 number_of(const void *address) const
    {
        if (!owns(address))
            return 0;
        const auto after = std::ranges::upper_bound(
            blocks_.begin(), blocks_.begin() + *count_, address, std::less<>(),
            [](const block &it) { return it.extent.address; });
        return static_cast<u32>(after - blocks_.begin());
    }

    block &operator[](u32 number) { return blocks_[number - 1]; }
    const block &operator[](u32 number) const { return blocks_[number - 1]; }

private:
    cell region_;
    std::deque<block> blocks_;
    undoable<u32> count_;
};

} // namespace locklab::model
