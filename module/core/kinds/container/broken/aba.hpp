// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// BROKEN: a lock-free stack that compares only the top pointer, and whose nodes
// are reused at once.
//
// A pop reads top A and next B, and is delayed. Others pop A, pop B and push A
// again. The top is A once more, so the compare-and-swap succeeds and installs
// B, which is no longer in the stack. The cures are structures/stack_tagged.hpp
// and structures/stack_hazard.hpp.
#pragma once

#include "structures/stack_link.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class aba_stack {
public:
    using link = stack_link;
    using local = delay_injector;

    bool push(local &self, link &node)
    {
        link *top = top_.load(relaxed);
        do {
            node.next.store(top, relaxed);
            self.dwell();
        } while (!top_.compare_exchange_weak(top, &node, release));
        return true;
    }

    link *pop(local &self)
    {
        link *top = top_.load(acquire);
        while (top != nullptr) {
            link *next = top->next.load(relaxed);
            self.dwell();
            if (top_.compare_exchange_weak(top, next, acquire))
                break;
        }
        return top;
    }

private:
    atomic<link *> top_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
