// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The workload of a stack: each contender pushes one to four unique values,
// then pops as many. An operation is one push or one pop.
//
// Freed nodes are reused at once and in another order, which invites ABA. A
// node knows whether it is in the stack, and a ledger accounts for each value.
#pragma once

#include "locklab/lock.hpp"
#include "measure/measured.hpp"
#include "structures/node_pool.hpp"
#include "workloads/ledger.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

inline constexpr parameter stack_size = number_parameter(
    "size", 1024, 1, 1 << 20, "elements that it can hold, at least, beyond the workload's own");

template <class Stack>
class stack_workload {
    struct alignas(cache_line) node : Stack::link {
        plain<u64> value;
        plain<bool> stacked;
    };

    static constexpr u32 longest_burst = 4;

public:
    struct alignas(cache_line) local {
        typename Stack::local stack;
        u32 pushes_due = 0;
        u32 pops_due = 0;
        u64 serial = 0;
        ledger account;
        typename node_pool<node>::cache cache;
    };

    bool prepare(arena &memory, const run_plan &plan)
    {
        label(stack_, {plan.name});
        if constexpr (requires { stack_.prepare(memory, 0U); }) {
            if (!stack_.prepare(memory, plan.contenders()))
                return false;
        }
        // Room for each contender's cache, retired nodes and burst.
        const usize each = 2 * node_pool<node>::cache_size;
        return pool_.prepare(memory, plan.chosen[stack_size] + plan.contenders() * each);
    }

    void enrol(local &own, u32 id)
    {
        own.serial = u64{id} << 48;
        if constexpr (requires { stack_.enrol(own.stack, id); })
            stack_.enrol(own.stack, id);
    }

    template <class Turn>
    bool step(local &own, Turn &turn)
    {
        if (own.pops_due == 0)
            own.pushes_due = own.pops_due = 1 + turn.self.random.below(longest_burst);
        const bool pushing = own.pushes_due != 0;
        --(pushing ? own.pushes_due : own.pops_due);

        u64 value = ++own.serial;
        return operate(own, turn, pushing ? operation::push : operation::pop, value) !=
               outcome::over;
    }

    template <class Turn>
    outcome operate(local &own, Turn &turn, operation what, u64 &value)
    {
        own.stack.arm(turn.hold_turns);
        const outcome result = what == operation::push ? push(own, value) : pop(own, value);
        turn.served();
        return result;
    }

    void audit(span<local> locals, u64 /*operations*/)
    {
        // Bounded, since a broken stack may have become a ring.
        locals[0].stack.arm(0);
        u64 value = 0;
        for (usize i = 0; i <= pool_.size() && pop(locals[0], value) == outcome::done; ++i)
            breathe();

        ledger total;
        for (const local &each : locals)
            total.merge(each.account);
        total.settle();
    }

private:
    outcome push(local &own, u64 value)
    {
        node *fresh = pool_.take(own.cache);
        if (fresh == nullptr) [[unlikely]]
            return outcome::full;
        fresh->value.store(value);
        fresh->stacked.store(true);
        if (!stack_.push(own.stack, *fresh)) [[unlikely]]
            return outcome::over;
        own.account.put(value);
        return outcome::done;
    }

    outcome pop(local &own, u64 &value)
    {
        auto *top = static_cast<node *>(stack_.pop(own.stack));
        if (top == nullptr) [[unlikely]]
            return current_monitor().fired() ? outcome::over : outcome::empty;
        value = top->value.load();
        if (!top->stacked.load()) [[unlikely]] {
            report(violation::doubled_element, "value ", value, " was popped a second time");
            return outcome::done;
        }
        top->stacked.store(false);
        own.account.took(value);

        const auto reuse = [&](auto &link) { pool_.give(own.cache, static_cast<node &>(link)); };
        if constexpr (requires { stack_.retire(own.stack, *top, reuse); })
            stack_.retire(own.stack, *top, reuse);
        else
            reuse(*top);
        return outcome::done;
    }

    Stack stack_;
    alignas(2 * cache_line) node_pool<node> pool_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
