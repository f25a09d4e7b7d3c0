// SPDX-License-Identifier: GPL-2.0-only
//
// A lock from another module, as a subject: each operation is a call through its table.
#include "registry_core.h"

#include <linux/errno.h>

#include "kinds/catalog.hpp"
#include "kinds/lock/subject.hpp"

using namespace locklab;

namespace {

template <bool Sleeps>
class foreign_lock {
    struct alignas(cache_line) line {
        u8 bytes[cache_line] = {};
    };

public:
    static constexpr bool sleeps = Sleeps;

    struct node {
        void *own = nullptr;
    };

    [[nodiscard]] bool prepare(arena &memory, const lock_setup &setup)
    {
        ops_ = static_cast<const locklab_core_lock *>(setup.implementation);
        node_lines_ = lines_for(ops_->node_size);
        if (!memory.fill(lock_, lines_for(ops_->lock_size)) ||
            !memory.fill(nodes_, node_lines_ * setup.contenders))
            return false;
        if (ops_->init != nullptr)
            ops_->init(lock_.data);
        return true;
    }

    void enrol(node &self, u32 id)
    {
        self.own = node_lines_ != 0 ? &nodes_[id * node_lines_] : nullptr;
        if (ops_->init_node != nullptr)
            ops_->init_node(lock_.data, self.own, id);
    }

    [[nodiscard]] bool lock(node &self) { return ops_->lock(lock_.data, self.own); }
    void unlock(node &self) { ops_->unlock(lock_.data, self.own); }

private:
    static usize lines_for(usize bytes) { return (bytes + cache_line - 1) / cache_line; }

    const locklab_core_lock *ops_ = nullptr;
    span<line> lock_;
    span<line> nodes_;
    usize node_lines_ = 0;
};

} // namespace

int locklab_core_add_lock(const locklab_core_lock *lock)
{
    subject made = lock->sleeps ? lock_subject<foreign_lock<true>>(lock->name, lock->summary)
                                : lock_subject<foreign_lock<false>>(lock->name, lock->summary);
    made.platforms = kernel_only;
    made.implementation = lock;
    const addition result = add_subject(made);
    if (result == addition::done)
        return 0;
    return result == addition::name_taken ? -EEXIST : -ENOSPC;
}

void locklab_core_remove_lock(const locklab_core_lock *lock)
{
    remove_subject(lock->name);
}

bool locklab_core_keep_waiting(__u64 *wait, bool preemptible)
{
    static_assert(sizeof(wait_record) <= (LOCKLAB_WAIT_WORDS - 1) * sizeof(*wait));
    if (exchange(wait[0], 1) == 0)
        new (place{&wait[1]}) wait_record(preemptible);
    return keep_waiting(*reinterpret_cast<wait_record *>(&wait[1]));
}
