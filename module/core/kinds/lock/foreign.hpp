// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A lock that was compiled elsewhere: each operation is a call through its table.
//
// Traits has `sleeps`; `queued`, if the lock may have nodes; and table(setup), which gives a
// pointer to something like a struct locklab_lock_ops.
#pragma once

#include "locklab/contract.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Traits>
class foreign_lock {
    using table_pointer = decltype(Traits::table(lock_setup{}));

    struct alignas(2 * cache_line) lines {
        u8 bytes[2 * cache_line] = {};
    };

public:
    static constexpr bool sleeps = Traits::sleeps;

    struct node {
        void *own = nullptr;
    };

    [[nodiscard]] bool prepare(arena &memory, const lock_setup &setup)
    {
        table_ = Traits::table(setup);
        per_node_ = count_for(table_->node_size);
        if (!memory.fill(lock_, count_for(table_->lock_size)) ||
            !memory.fill(nodes_, per_node_ * setup.contenders))
            return false;
        name(lock_.data, table_->lock_size, {"lock"});
        if (table_->init != nullptr)
            table_->init(lock_.data);
        return true;
    }

    void enrol(node &self, u32 id) requires Traits::queued
    {
        self.own = per_node_ != 0 ? &nodes_[id * per_node_] : nullptr;
        name(self.own, table_->node_size, {"node", id + 1});
        if (table_->init_node != nullptr)
            table_->init_node(lock_.data, self.own, id);
    }

    [[nodiscard]] bool lock(node &self) { return table_->lock(lock_.data, self.own); }
    void unlock(node &self) { table_->unlock(lock_.data, self.own); }

    [[nodiscard]] bool try_lock(node &self) requires requires(table_pointer it) { it->try_lock; }
    {
        return table_->try_lock != nullptr && table_->try_lock(lock_.data, self.own);
    }

private:
    static usize count_for(usize bytes) { return (bytes + sizeof(lines) - 1) / sizeof(lines); }

    static void name([[maybe_unused]] const void *block, [[maybe_unused]] usize size,
                     [[maybe_unused]] lock_label label)
    {
#ifdef LOCKLAB_CHECKING
        model::name({block, static_cast<u32>(size)}, label);
#endif
    }

    table_pointer table_ = nullptr;
    span<lines> lock_;
    span<lines> nodes_;
    usize per_node_ = 0;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
