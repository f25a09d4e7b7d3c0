// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A stack of values, made of any intrusive stack and a pool.
//
// Freed nodes are reused at once and in another order, which invites ABA. A node
// knows whether it is in the stack, so one that comes out twice is reported.
#pragma once

#include "locklab/lock.hpp"
#include "locklab/monitor.hpp"
#include "structures/node_pool.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

// It says when a popped node may be pushed again: see stack_link.hpp.
template <class Stack>
concept defers_reuse = requires(Stack stack, typename Stack::local self, typename Stack::link &node,
                                void (&reuse)(typename Stack::link &))
{
    stack.retire(self, node, reuse);
};

template <class Stack>
class pooled_stack {
    struct alignas(cache_line) node : Stack::link {
        plain<u64> value;
        plain<bool> stacked;
    };

public:
    struct local : Stack::local {
        typename node_pool<node>::cache cache;
    };

    [[nodiscard]] bool prepare(arena &memory, const shape &size)
    {
        return set_up(stack_, memory, size.locks()) && pool_.prepare(memory, size);
    }
    void enrol(local &self, u32 id) { enrol_with(stack_, self, id); }

    answer put(local &self, u64 value)
    {
        node *fresh = pool_.take(self.cache);
        if (fresh == nullptr) [[unlikely]]
            return answer::no_memory;
        fresh->value.store(value);
        fresh->stacked.store(true);
        return stack_.push(self, *fresh) ? answer::yes : answer::gave_up;
    }

    answer take(local &self, u64 &value)
    {
        auto *top = static_cast<node *>(stack_.pop(self));
        if (top == nullptr) [[unlikely]]
            return current_monitor().fired() ? answer::gave_up : answer::no;
        value = top->value.load();
        if (!top->stacked.load()) [[unlikely]] {
            report(violation::doubled_element, "value ", value, " was popped a second time");
            return answer::no;
        }
        top->stacked.store(false);

        const auto reuse = [&](auto &link) { pool_.give(self.cache, static_cast<node &>(link)); };
        if constexpr (defers_reuse<Stack>)
            stack_.retire(self, *top, reuse);
        else
            reuse(*top);
        return answer::yes;
    }

    void set_label(lock_label name) { label(stack_, name); }

private:
    Stack stack_;
    alignas(2 * cache_line) node_pool<node> pool_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
