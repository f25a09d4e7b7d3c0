// SPDX-License-Identifier: GPL-2.0-only
//
// A subject's memory: what a client allocates, the tasks' heaps, and what is known of each word.
#pragma once

#include <array>
#include <vector>

#include "checker/memory/heap.hpp"
#include "checker/memory/shadow.hpp"

namespace locklab::model {

class address_space : non_copyable {
public:
    struct named_block {
        cell block;
        lock_label label;
        bool exclusive;
    };

    // A state to go back to.
    struct mark {
        usize changes = 0;
        usize allocated = 0;
    };

    static constexpr u32 heap_size = 8U << 20;

    address_space();

    // The subject's static variables are left as they were found, for the next client.
    ~address_space();

    // For a client: zeroed, and aligned to two cache lines; null if there is no more.
    void *allocate(usize bytes);
    bool is_clients(const void *address) const { return contains({base_, u32(used_)}, address); }

    // The last block of a heap that starts at or before an address in that heap, or null.
    heap::block *block_near(const void *address);
    cell extent_near(const void *address) const;

    void name(const named_block &named) { names_.push_back(named); }
    const named_block *name_of(const void *address) const;

    mark now() { return {changes.mark(), used_}; }
    void go_back(const mark &then)
    {
        changes.undo_to(then.changes);
        used_ = then.allocated;
    }
    void clear();

    journal changes;
    shadow words{changes};
    std::array<heap, most_threads> heaps; // by task
    cell ignored;                         // it is outside the model

private:
    char *base_;
    usize used_ = 0;
    std::vector<named_block> names_;
};

} // namespace locklab::model
