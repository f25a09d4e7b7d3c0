// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The tuned stack: the tagged stack with back-off, and with the elimination of Hendler,
// Shavit and Yerushalmi (2004). A push that is backing off leaves its node on offer, and
// a pop that has failed may take it. The two cancel, and neither touches the top.
//
// Invariant: a slot belongs to the push that filled it until that push empties it. So a
// push always learns the fate of its own offer, however soon the node is reused.
// Progress: lock-free. Nobody waits for a slot.
// Contexts: any; a handler may interrupt a push or a pop and do its own.
#pragma once

#include "structures/retry_policy.hpp"
#include "structures/stack_tagged.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class elimination_stack {
public:
    using link = stack_link;

    struct local : delay_injector {
        retry_policy retry;
    };

    bool push(local &self, link &node)
    {
        tagged<link> top = stack_.peek();
        u32 failures = 0;
        while (!stack_.try_push(self, node, top))
            [[unlikely]]
            {
                if (const u32 pauses = self.retry.pauses_after(++failures)) {
                    if (offer(slot_for(failures), node, pauses))
                        return true;
                    top = stack_.peek();
                }
            }
        self.retry.succeeded_after(failures);
        return true;
    }

    link *pop(local &self)
    {
        tagged<link> top = stack_.peek();
        u32 failures = 0;
        while (!stack_.try_pop(self, top))
            [[unlikely]]
            {
                if (const u32 pauses = self.retry.pauses_after(++failures)) {
                    if (link *offered = accept(slot_for(failures)))
                        return offered;
                    back_off(pauses);
                    top = stack_.peek();
                }
            }
        self.retry.succeeded_after(failures);
        return top.pointer;
    }

private:
    struct alignas(cache_line) slot {
        atomic<link *> node; // null, an offer, or `taken_`
    };

    // The harder the contention, the further out they meet.
    slot &slot_for(u32 failures) { return slots_[failures / retry_policy::tries_running % 4]; }

    bool offer(slot &place, link &node, u32 pauses)
    {
        link *none = nullptr;
        // Releases the node's contents to accept().
        const bool offered = place.node.compare_exchange_strong(none, &node, release);
        back_off(pauses);
        return offered && place.node.exchange(nullptr, relaxed) == &taken_;
    }

    link *accept(slot &place)
    {
        link *offered = place.node.load(relaxed);
        if (offered == nullptr || offered == &taken_)
            return nullptr;
        return place.node.compare_exchange_strong(offered, &taken_, acquire) ? offered : nullptr;
    }

    tagged_stack stack_;
    alignas(2 * cache_line) slot slots_[4];
    link taken_;
};

} // namespace locklab::inline LOCKLAB_PLATFORM
