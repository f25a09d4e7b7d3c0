// SPDX-License-Identifier: GPL-2.0-only
//
// The memory of a client, which every execution must find as the set-up left it.
//
// What allocate() gave is copied back. Anything else, such as a static member of a user's
// lock, is put back word by word, if will_write() was told.
#pragma once

#include <unordered_map>
#include <vector>

#include "platforms/model/model.hpp"

namespace locklab::model {

inline bool contains(cell block, const void *address)
{
    return reinterpret_cast<usize>(address) - reinterpret_cast<usize>(block.address) < block.size;
}

class memory : non_copyable {
public:
    struct named_block {
        cell block;
        lock_label label;
        bool exclusive;
    };

    memory();
    ~memory(); // undoes the set-up's writes too, for the next client

    // Zeroed, and aligned to two cache lines; null if there is no more.
    void *allocate(usize bytes);
    bool owns(const void *address) const { return contains({base_, u32(used_)}, address); }

    static u64 peek(cell target);
    void poke(cell target, u64 value);
    void will_write(cell target);

    void save();
    void restore();

    void name(const named_block &named) { names_.push_back(named); }
    const named_block *name_of(const void *address) const;

private:
    using old_words = std::unordered_map<u64 *, u64>;

    static void put_back(old_words &words);

    char *base_;
    usize used_ = 0;
    std::vector<char> saved_;
    old_words before_set_up_;
    old_words before_execution_;
    std::vector<named_block> names_;
};

} // namespace locklab::model
