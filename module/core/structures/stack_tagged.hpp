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
    using local = window;

    bool push(local &self, link &node)
    {
        tagged<link> top = top_.load(relaxed);
        do {
            node.next.store(top.pointer, relaxed);
            self.dwell();
            // Releases the node's contents to whoever pops it.
        } while (!top_.compare_exchange(top, {&node, top.tag + 1}, release));
        return true;
    }

    link *pop(local &self)
    {
        // Both reads of `top_` acquire the release in push(). --weaken finds the first spare, but
        // only because the seam happens to acquire the count whatever it is asked.
        tagged<link> top = top_.load(acquire);
        while (top.pointer != nullptr) {
            link *next = top.pointer->next.load(relaxed);
            self.dwell();
            if (top_.compare_exchange(top, {next, top.tag + 1}, acquire))
                break;
        }
        return top.pointer;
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
