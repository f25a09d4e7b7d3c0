// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A lock that was compiled elsewhere: each operation is a call through its table.
//
// Traits has `sleeps`; `queued`, if the lock may have nodes; `can`, the abilities that it may have;
// and table(setup), which gives a pointer to something like a struct locklab_lock_ops.
#pragma once

#include "locklab/contract.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

// Zeroed memory for such an object, which shares no pair of cache lines.
struct alignas(2 * cache_line) foreign_room {
    u8 bytes[2 * cache_line] = {};

    static usize count_for(usize size) { return (size + sizeof(bytes) - 1) / sizeof(bytes); }
};

template <class Traits>
class foreign_lock {
    using table_pointer = decltype(Traits::table(lock_setup{}));

public:
    static constexpr bool sleeps = Traits::sleeps;

    struct node {
        void *own = nullptr;
    };

    [[nodiscard]] bool prepare(arena &memory, const lock_setup &setup)
    {
        table_ = Traits::table(setup);
        per_node_ = foreign_room::count_for(table_->node_size);
        if (!memory.fill(lock_, foreign_room::count_for(table_->lock_size)) ||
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

    [[nodiscard]] bool try_lock(node &self) requires(Traits::can.try_lock)
    {
        return table_->try_lock(lock_.data, self.own);
    }

    [[nodiscard]] bool try_lock_until(node &self,
                                      nanoseconds deadline) requires(Traits::can.timed_lock)
    {
        return try_timed(self, table_->timed[0] != nullptr ? 0 : 1, deadline - now());
    }

    // Any of its timed methods, by its place in the table.
    [[nodiscard]] bool try_timed(node &self, u32 form,
                                 nanoseconds patience) requires(Traits::can.timed_lock)
    {
        return table_->timed[form](lock_.data, self.own, patience.count);
    }

    [[nodiscard]] bool lock_shared(node &self) requires(Traits::can.shared_lock)
    {
        return table_->lock_shared(lock_.data, self.own);
    }

    // A run's `tries` are for readers too, and this one may have only try_lock.
    [[nodiscard]] bool try_lock_shared(node &self) requires(Traits::can.try_lock_shared)
    {
        const auto take =
            table_->try_lock_shared != nullptr ? table_->try_lock_shared : table_->lock_shared;
        return take(lock_.data, self.own);
    }

    void unlock_shared(node &self) requires(Traits::can.shared_lock)
    {
        table_->unlock_shared(lock_.data, self.own);
    }

    u64 read_begin() requires(Traits::can.sequence) { return table_->read_begin(lock_.data); }
    bool read_valid(u64 began) requires(Traits::can.sequence)
    {
        return table_->read_valid(lock_.data, began);
    }

private:
    static void name([[maybe_unused]] const void *block, [[maybe_unused]] usize size,
                     [[maybe_unused]] lock_label label)
    {
#ifdef LOCKLAB_CHECKING
        model::name({block, static_cast<u32>(size)}, label);
#endif
    }

    table_pointer table_ = nullptr;
    span<foreign_room> lock_;
    span<foreign_room> nodes_;
    usize per_node_ = 0;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
