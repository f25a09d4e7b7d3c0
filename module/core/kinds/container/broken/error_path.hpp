// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: a node is allocated under the lock, and a failure returns with the lock still held.
//
// Nothing goes wrong until memory runs out, and then everyone waits for ever. The cure, in
// structures/queue_locked.hpp, allocates first, and has a guard release the lock on every path.
#pragma once

#include "locklab/delay_injector.hpp"
#include "locklab/irq.hpp"
#include "locks/xchg.hpp"
#include "structures/answer.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class leaky_queue {
public:
    static constexpr bool fifo = true;

    using local = delay_injector;

    [[nodiscard]] bool prepare(arena &memory, const shape &size)
    {
        return memory.fill(nodes_, size.capacity);
    }

    // The mask has a guard of its own, so that the fault cannot hurt the machine.
    answer put(local &self, u64 value)
    {
        const irq_guard masked;
        if (!lock_.lock())
            return answer::gave_up;
        plain<u64> *node = allocate_node();
        if (node == nullptr)
            return answer::no_memory; // the fault
        self.dwell();
        node->store(value);
        lock_.unlock();
        return answer::yes;
    }

    answer take(local &self, u64 &value)
    {
        const irq_guard masked;
        if (!lock_.lock())
            return answer::gave_up;
        const bool any = first_ != end_;
        self.dwell();
        if (any)
            value = nodes_[first_++ % nodes_.size].load();
        lock_.unlock();
        return yes_if(any);
    }

private:
    plain<u64> *allocate_node()
    {
        return end_ - first_ < nodes_.size ? &nodes_[end_++ % nodes_.size] : nullptr;
    }

    xchg_lock lock_;
    span<plain<u64>> nodes_;
    u64 first_ = 0;
    u64 end_ = 0;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
