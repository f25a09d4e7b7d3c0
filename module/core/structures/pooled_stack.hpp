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
        if constexpr (requires { stack_.prepare(memory, 0U); }) {
            if (!stack_.prepare(memory, size.contenders))
                return false;
        }
        return pool_.prepare(memory, size);
    }

    void enrol(local &self, u32 id)
    {
        if constexpr (requires { stack_.enrol(self, id); })
            stack_.enrol(self, id);
    }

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
        if constexpr (requires { stack_.retire(self, *top, reuse); })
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
