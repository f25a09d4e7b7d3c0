// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The checker's client of a stack or a queue.
#pragma once

#include "kinds/container/workload.hpp"

#ifdef LOCKLAB_CHECKING

#include "platforms/model/clients/collection.hpp"
#include "structures/pooled_stack.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

template <class Stack>
struct reclaiming_at_once<pooled_stack<Stack>> {
    using type = pooled_stack<typename reclaiming_at_once<Stack>::type>;
};

template <class Container>
class client_for<container_workload<Container>> : public collection_client<Container> {
public:
    static constexpr const char *actions[] = {"put", "take"};
    static constexpr const char *scripts[] = {
        "put take",
        "put | take",
        "put put | take take",
        "first: put put | take | take take put",
        "put take | put take",
        "first: put put | take put | irq: take take put",
        "first: put | take | put | irq: take",
        "first: put | put | take | take",
        "put | put | take",
    };

    void act(u32 contender, u32 action)
    {
        auto &own = this->locals_[contender];
        if (action != 0) {
            take(own);
            return;
        }
        this->record(model::call_kind::put, u64{100} * contender + ++own.puts,
                     [&](u64 value) { return this->it_.put(own, value); });
    }

    // A ring gives more values than went in.
    void audit()
    {
        u64 puts = 0;
        for (const auto &each : this->locals_)
            puts += each.puts;
        while (take(this->locals_[0]) && puts-- != 0) {
        }
        model::require_linearizable(!claims_fifo<Container>);

        // The second time, a ring's indices wrap.
        for (u32 round = 0; round < 2 && this->locals_.size == 1; ++round)
            fill_and_drain(this->locals_[0], 1100);
    }

    void age() { fill_and_drain(this->locals_[0], 1); }

private:
    // No small client would fill it, so a thread that is alone does.
    void fill_and_drain(auto &own, u64 most)
    {
        u64 count = 0;
        while (count < most && this->it_.put(own, count + 1) == answer::yes)
            ++count;
        for (u64 taken = 0, value = 0; taken <= count; ++taken) {
            const bool found = this->it_.take(own, value) == answer::yes;
            const u64 due = claims_fifo<Container> ? taken + 1 : count - taken;
            if (found == (taken < count) && (!found || value == due))
                continue;
            char story[100];
            text(story).append("one thread put in 1 to ", count, ", and take ", taken + 1,
                               " then gave ", found ? value : 0);
            model::fail("not_linearizable", story);
        }
    }

    bool take(auto &own)
    {
        return this->record(model::call_kind::take, 0,
                            [&](u64 &value) { return this->it_.take(own, value); });
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM

#endif
