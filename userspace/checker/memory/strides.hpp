// SPDX-License-Identifier: GPL-2.0-only
//
// Ordinary accesses that sweep through memory, each sweep as one range. A record for each word of
// a large array would take many times the array's size.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "checker/memory/cell.hpp"
#include "checker/memory/journal.hpp"
#include "checker/memory/ordering.hpp"

namespace locklab::model {

// Accesses of one kind, by one line of one thread, with no event between them.
struct stride {
    cell extent;
    moment first;
    u32 line = 0;
    u8 thread = 0;
    u8 kind = 0;
};

class strides {
public:
    std::span<const undoable<stride>> all() const { return std::span(all_).first(*count_); }

    // False if the access neither repeats nor continues one.
    bool extend(const stride &next, journal &log)
    {
        for (undoable<stride> &each : std::span(all_).first(*count_)) {
            const usize start = min(start_of(*each), start_of(next));
            const usize size = max(end_of(*each), end_of(next)) - start;
            if (each->thread != next.thread || each->kind != next.kind ||
                each->first.count != next.first.count || each->line != next.line ||
                size > usize{each->extent.size} + next.extent.size)
                continue;
            if (size != each->extent.size)
                each.change(log).extent = range_at(reinterpret_cast<const void *>(start), size);
            return true;
        }
        return false;
    }

    // Gives the one that has made room for it, which is the shortest; or an empty one.
    stride add(const stride &next, journal &log)
    {
        if (*count_ < all_.size())
            return all_[count_.change(log)++].change(log) = next, stride{};
        const auto length = [](const undoable<stride> &it) { return it->extent.size; };
        return exchange(std::ranges::min_element(all_, {}, length)->change(log), next);
    }

private:
    static usize start_of(const stride &it) { return reinterpret_cast<usize>(it.extent.address); }
    static usize end_of(const stride &it) { return start_of(it) + it.extent.size; }

    std::array<undoable<stride>, 32> all_;
    undoable<usize> count_;
};

} // namespace locklab::model
