// SPDX-License-Identifier: GPL-2.0-only
//
// A set of addresses, whose changes a journal can undo.
#pragma once

#include <unordered_map>

#include "checker/memory/cell.hpp"
#include "checker/memory/journal.hpp"

namespace locklab::model {

class byte_set {
public:
    explicit byte_set(journal &log) : log_(log) {}

    void add(cell bytes)
    {
        for_each_line(bytes, [&](usize line, u64 mask) { lines_[line].change(log_) |= mask; });
    }

    void remove(cell bytes)
    {
        for_each_line(bytes, [&](usize line, u64 mask) {
            if ((mask_at(line) & mask) != 0)
                lines_[line].change(log_) &= ~mask;
        });
    }

    bool has_all(cell bytes) const
    {
        u64 missing = 0;
        for_each_line(bytes, [&](usize line, u64 mask) { missing |= mask & ~mask_at(line); });
        return missing == 0;
    }

    // After the write to `to` has removed its own.
    void copy(const void *to, cell from)
    {
        const usize distance = reinterpret_cast<usize>(to) - reinterpret_cast<usize>(from.address);
        for_each_line(from, [&](usize line, u64 mask) {
            for (u64 left = mask & mask_at(line); left != 0; left &= left - 1) {
                const usize byte = line * line_size + static_cast<usize>(__builtin_ctzll(left));
                add({reinterpret_cast<const void *>(byte + distance), 1});
            }
        });
    }

private:
    static constexpr usize line_size = 64; // a bit for each byte

    template <class Use>
    static void for_each_line(cell bytes, Use use)
    {
        const usize end = reinterpret_cast<usize>(bytes.address) + bytes.size;
        for (auto at = reinterpret_cast<usize>(bytes.address); at < end;) {
            const usize count = min(end - at, line_size - at % line_size);
            use(at / line_size, ~u64{0} >> (line_size - count) << at % line_size);
            at += count;
        }
    }

    u64 mask_at(usize line) const
    {
        const auto found = lines_.find(line);
        return found != lines_.end() ? *found->second : 0;
    }

    journal &log_;
    std::unordered_map<usize, undoable<u64>> lines_;
};

} // namespace locklab::model
