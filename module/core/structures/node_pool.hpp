// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A fixed supply of nodes that any context can draw on without a lock.
//
// Each contender keeps the nodes that it frees in a small ring and reuses them
// oldest first. A shared tagged stack takes the overflow and covers the
// shortfall. The pool's own links live apart from the nodes, so a structure
// that corrupts its nodes cannot lead anyone outside the pool.
#pragma once

#include "locklab/arena.hpp"
#include "structures/answer.hpp"
#include "structures/stack_tagged.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Node>
class node_pool {
public:
    static constexpr u32 cache_size = 64;

    class cache {
        friend node_pool;

        u32 head_ = 0;
        u32 tail_ = 0;
        Node *ring_[cache_size] = {};
    };

    [[nodiscard]] bool prepare(arena &memory, usize count)
    {
        if (!memory.fill(nodes_, count) || !memory.fill(links_, count))
            return false;
        for (usize i = count; i-- != 0;)
            share(nodes_[i]);
        return true;
    }

    // Room for the elements, and for what each contender caches or has retired.
    [[nodiscard]] bool prepare(arena &memory, const shape &size)
    {
        return prepare(memory, size.capacity + usize{2} * cache_size * size.contenders);
    }

    // Returns nullptr when the supply has run out.
    Node *take(cache &own)
    {
        Node *node = own.head_ != own.tail_ ? own.ring_[own.head_++ % cache_size] : take();
        if (!type_stable && node != nullptr)
            reused(node, sizeof(Node));
        return node;
    }

    // From the shared supply.
    Node *take()
    {
        delay_injector none;
        const stack_link *link = shared_.pop(none);
        return link != nullptr ? &nodes_[static_cast<usize>(link - links_.data)] : nullptr;
    }

    void give(cache &own, Node &node)
    {
        if (!type_stable)
            reclaimed(&node, sizeof(Node));
        if (own.tail_ - own.head_ < cache_size) [[likely]]
            own.ring_[own.tail_++ % cache_size] = &node;
        else
            share(node);
    }

    // All of its nodes, in use or not.
    usize size() const { return nodes_.size; }
    Node &operator[](usize index) { return nodes_[index]; }

private:
    static constexpr bool type_stable = LOCKLAB_DECLARES(Node, readable_when_free);

    void share(Node &node)
    {
        delay_injector none;
        shared_.push(none, links_[static_cast<usize>(&node - nodes_.data)]);
    }

    span<Node> nodes_;
    span<stack_link> links_;
    alignas(cache_line) tagged_stack shared_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
