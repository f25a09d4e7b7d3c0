// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Treiber's lock-free stack (1986), with IBM System/370's cure for ABA: the
// top pointer carries a count of updates, and one double-width CAS swaps both.
//
// Invariant: a pop succeeds only if nothing changed since it read the top, so
// the `next` that it read is still right. It may read `next` from a node that
// someone else has just popped, so nodes must stay mapped while the stack is in
// use. They may be reused at once.
// Progress: lock-free.
// Contexts: any; a handler may interrupt a push or a pop and do its own.
#pragma once

#include "structures/stack_link.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class tagged_stack {
public:
    using link = stack_link;
    using local = delay_injector;

    bool push(local &self, link &node)
    {
        for (tagged<link> top = peek(); !try_push(self, node, top);) {
        }
        return true;
    }

    link *pop(local &self)
    {
        tagged<link> top = peek();
        while (!try_pop(self, top)) {
        }
        return top.pointer;
    }

    // Acquires the release in try_push(). --weaken finds that spare, but only because the seam
    // happens to acquire the count whatever it is asked.
    tagged<link> peek() const { return top_.load(acquire); }

    // Each of these fails if `top` is out of date, and then brings it up to date.
    bool try_push(local &self, link &node, tagged<link> &top)
    {
        node.next.store(top.pointer, relaxed);
        self.dwell();
        // Releases the node's contents to whoever pops it.
        return top_.compare_exchange(top, {&node, top.tag + 1}, release);
    }

    // The node is `top.pointer`.
    bool try_pop(local &self, tagged<link> &top)
    {
        if (top.pointer == nullptr)
            return true;
        link *next = top.pointer->next.load(relaxed);
        self.dwell();
        return top_.compare_exchange(top, {next, top.tag + 1}, acquire);
    }

    // Empties the stack, and returns its nodes chained oldest first.
    link *take_all()
    {
        tagged<link> top = top_.load(relaxed);
        while (top.pointer != nullptr &&
               !top_.compare_exchange(top, {nullptr, top.tag + 1}, acquire)) {
        }

        link *reversed = nullptr;
        for (link *node = top.pointer; node != nullptr;) {
            link *older = node->next.load(relaxed);
            node->next.store(reversed, relaxed);
            reversed = exchange(node, older);
        }
        return reversed;
    }

private:
    atomic_tagged<link> top_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
