// SPDX-License-Identifier: GPL-2.0-only
//
// Concurrency Kit's and Boost's stacks and queues, as subjects.
#pragma once

#include <locklab/peers.hpp>

#include <boost/lockfree/queue.hpp>
#include <boost/lockfree/stack.hpp>

#include "locklab/delay_injector.hpp"
#include "structures/node_pool.hpp"
#include "structures/retry_policy.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Try>
void until_done(retry_policy &retry, Try attempt)
{
    u32 failures = 0;
    while (!attempt())
        [[unlikely]] back_off(retry.pauses_after(++failures));
    retry.succeeded_after(failures);
}

// It has no place for a delay, so the hold time is spent before each operation.
class ck_stack_peer : non_copyable {
public:
    using link = ck_stack_entry;

    struct local : delay_injector {
        retry_policy retry;
    };

    bool push(local &self, link &node)
    {
        self.dwell();
        until_done(self.retry, [&] { return ck_stack_trypush_mpmc(&stack_, &node); });
        return true;
    }

    link *pop(local &self)
    {
        self.dwell();
        link *top = nullptr;
        until_done(self.retry, [&] {
            return ck_stack_trypop_mpmc(&stack_, &top) || ck_pr_load_ptr(&stack_.head) == nullptr;
        });
        return top;
    }

private:
    alignas(2 * sizeof(void *)) ck_stack stack_{};
};

// Its generation counts make it safe to reuse a node at once, as long as that stays mapped.
class ck_fifo_peer : non_copyable {
    struct alignas(cache_line) node : ck_fifo_mpmc_entry {};

public:
    static constexpr bool fifo = true;

    struct local : delay_injector {
        node_pool<node>::cache cache;
        retry_policy retry;
    };

    [[nodiscard]] bool prepare(arena &memory, const shape &size)
    {
        if (!pool_.prepare(memory, size))
            return false;
        ck_fifo_mpmc_init(&fifo_, pool_.take());
        return true;
    }

    answer put(local &self, u64 value)
    {
        node *fresh = pool_.take(self.cache);
        if (fresh == nullptr)
            return answer::no_memory;
        self.dwell();
        until_done(self.retry, [&] {
            return ck_fifo_mpmc_tryenqueue(&fifo_, fresh, reinterpret_cast<void *>(value));
        });
        return answer::yes;
    }

    answer take(local &self, u64 &value)
    {
        ck_fifo_mpmc_entry *garbage = nullptr;
        void *taken = nullptr;
        self.dwell();
        // A try does not say why it failed, so the plain form has the last word on emptiness.
        bool found = false;
        until_done(self.retry, [&] {
            if (!ck_fifo_mpmc_trydequeue(&fifo_, &taken, &garbage) && !CK_FIFO_MPMC_ISEMPTY(&fifo_))
                return false;
            found = garbage != nullptr || ck_fifo_mpmc_dequeue(&fifo_, &taken, &garbage);
            return true;
        });
        if (!found)
            return answer::no;
        value = reinterpret_cast<u64>(taken);
        pool_.give(self.cache, *static_cast<node *>(garbage));
        return answer::yes;
    }

private:
    alignas(cache_line) ck_fifo_mpmc fifo_{};
    node_pool<node> pool_;
};

// It has its own pool of nodes, and retries in its own loop, where no back-off can be put.
template <class Container>
class boost_peer : non_copyable {
public:
    using local = delay_injector;

    [[nodiscard]] bool prepare(arena &memory, const shape &size)
    {
        new (room_) Container(size.capacity + usize{128} * size.contenders);
        memory.at_end([](void *it) { static_cast<Container *>(it)->~Container(); }, room_);
        return true;
    }

    answer put(local &self, u64 value)
    {
        self.dwell();
        return container().bounded_push(value) ? answer::yes : answer::no_memory;
    }

    answer take(local &self, u64 &value)
    {
        self.dwell();
        return yes_if(container().pop(value));
    }

private:
    Container &container() { return *reinterpret_cast<Container *>(room_); }

    alignas(cache_line) u8 room_[sizeof(Container)] = {};
};

class boost_stack_peer : public boost_peer<boost::lockfree::stack<u64>> {};

class boost_queue_peer : public boost_peer<boost::lockfree::queue<u64>> {
public:
    static constexpr bool fifo = true;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
