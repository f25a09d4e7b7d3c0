// SPDX-License-Identifier: GPL-2.0-only
//
// One task's heap. What malloc() returns must depend on that task's past alone, and not on the
// schedule; so each task has its own, and no address is given out twice.
#pragma once

#include <algorithm>
#include <deque>

#include "checker/memory/cell.hpp"
#include "checker/memory/journal.hpp"
#include "checker/memory/ordering.hpp"

namespace locklab::model {

class heap {
public:
    static constexpr u32 most_blocks = 20'000;

    struct block {
        cell extent;
        bool is_librarys = false; // the subject cannot leak it
        moment made;              // never, if that is before all that can use it
        call_site site;
        undoable<bool> is_freed;
        u32 freeing_step = 0;
    };

    void place_at(cell region) { region_ = region; }
    bool owns(const void *address) const { return contains(region_, address); }

    // Null past the limits. The gap before it is where an access that misses its block will land.
    block *take(usize bytes, usize alignment, journal &log)
    {
        const auto start = reinterpret_cast<usize>(region_.address);
        const cell last = *count_ != 0 ? blocks_[*count_ - 1].extent : cell{region_.address};
        const usize gap = std::clamp<usize>(max<usize>(last.size, bytes), 256, 4096);
        const usize end = reinterpret_cast<usize>(last.address) + last.size + gap;
        const usize first = (end + alignment - 1) / alignment * alignment;
        if (*count_ == most_blocks || max(bytes, alignment) > region_.size ||
            first - start + bytes > region_.size)
            return nullptr;

        if (*count_ == blocks_.size())
            blocks_.emplace_back();
        block &made = blocks_[count_.change(log)++];
        made.extent = range_at(reinterpret_cast<void *>(first), bytes);
        made.made = {};
        return &made;
    }

    // The block that an address in this heap is in, or else is nearest to. Null if there is none.
    block *block_near(const void *address)
    {
        if (recent_ < *count_ && contains(blocks_[recent_].extent, address))
            return &blocks_[recent_];
        if (*count_ == 0)
            return nullptr;
        const auto after = std::ranges::upper_bound(
            blocks_.begin() + 1, blocks_.begin() + *count_, address, std::less<>(),
            [](const block &it) { return static_cast<const char *>(it.extent.address) - lead; });
        recent_ = static_cast<u32>(after - blocks_.begin()) - 1;
        return &blocks_[recent_];
    }

    template <class Use>
    void for_each_block(Use use) const
    {
        std::for_each_n(blocks_.begin(), *count_, use);
    }

private:
    static constexpr usize lead = 64; // of a gap, that is taken to be before the next block

    cell region_;
    std::deque<block> blocks_;
    undoable<u32> count_;
    u32 recent_ = 0;
};

} // namespace locklab::model
