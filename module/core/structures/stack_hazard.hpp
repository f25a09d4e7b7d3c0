// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Treiber's lock-free stack (1986), with Michael's hazard pointers (2004).
//
// Invariant: a node that a pop has announced is not reused, so it cannot come
// back to the top (no ABA) and is never read after retire() has handed it back
// (no use after free). A single-width CAS is enough.
// Progress: lock-free.
// Contexts: any; a handler may interrupt a push or a pop and do its own.
#pragma once

#include "structures/hazard.hpp"
#include "structures/stack_link.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <u32 Batch>
class basic_hazard_stack {
    using domain = hazard_domain<1, Batch>;

public:
    struct link : retirable {
        atomic<link *> next;
    };

    struct local : delay_injector, domain::member {};

    [[nodiscard]] bool prepare(arena &memory, u32 contenders)
    {
        return hazards_.prepare(memory, contenders);
    }
    void enrol(local &self, u32 id) { hazards_.enrol(self, id); }

    bool push(local &self, link &node)
    {
        link *top = top_.load(relaxed);
        do {
            node.next.store(top, relaxed);
            self.dwell();
            // Releases the node's contents to whoever pops it.
        } while (!top_.compare_exchange_weak(top, &node, release));
        return true;
    }

    // The node's contents are the caller's, but its link is not: retire() it.
    link *pop(local &self)
    {
        link *top = nullptr;
        // Also acquires the release in push().
        while ((top = self.protect(0, top_)) != nullptr) {
            link *next = top->next.load(relaxed);
            self.dwell();
            if (top_.compare_exchange_weak(top, next, seq_cst, relaxed))
                break;
        }
        self.withdraw(0);
        return top;
    }

    // Calls reuse(link &) for each node that nobody can be reading any more.
    template <class Reuse>
    void retire(local &self, link &node, Reuse reuse)
    {
        hazards_.retire(self, node, [&](retirable &unused) { reuse(static_cast<link &>(unused)); });
    }

private:
    atomic<link *> top_;
    alignas(cache_line) domain hazards_;
};

using hazard_stack = basic_hazard_stack<32>;

} // namespace locklab::inline LOCKLAB_PLATFORM
