// SPDX-License-Identifier: GPL-2.0-only
//
// The clients of stacks, queues and sets. The calls of each execution, with those that
// look at what is left, must have a linearization.
#pragma once

#include "checker/clients/client.hpp"
#include "structures/pooled_stack.hpp"
#include "workloads/container.hpp"
#include "workloads/set.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

// No small client fills a batch of retired nodes, so here each is a batch of its own.
template <class Structure>
struct reclaiming_at_once {
    using type = Structure;
};
template <template <u32> class Structure, u32 Batch>
struct reclaiming_at_once<Structure<Batch>> {
    using type = Structure<1>;
};
template <class Stack>
struct reclaiming_at_once<pooled_stack<Stack>> {
    using type = pooled_stack<typename reclaiming_at_once<Stack>::type>;
};

template <class Structure>
class collection_client {
    using structure = typename reclaiming_at_once<Structure>::type;

public:
    static constexpr u32 least_threads = 2;
    static constexpr bool for_handlers = true;

    // Keys 1 to 3 are in two buckets or stretches.
    bool prepare(arena &memory, u32 /*threads*/, u32 contenders)
    {
        name(it_, {"subject"});
        if (!memory.fill(locals_, contenders) ||
            !it_.prepare(memory, {.contenders = contenders, .capacity = 4, .grain = 2}))
            return false;
        if constexpr (requires { it_.enrol(locals_[0], 0U); }) {
            for (u32 id = 0; id < contenders; ++id)
                it_.enrol(locals_[id], id);
        }
        return true;
    }

protected:
    struct local : structure::local {
        u64 puts = 0;
    };

    // `call` may change the value.
    template <class Call>
    static bool record(model::call_kind what, u64 value, Call call)
    {
        const u32 number = model::begin_call(what, value);
        const bool succeeded = call(value) == answer::yes;
        model::end_call(number, succeeded, value);
        return succeeded;
    }

    structure it_;
    span<local> locals_;
};

template <class Container>
class client_for<container_workload<Container>> : public collection_client<Container> {
public:
    static constexpr const char *actions[] = {"put", "take"};
    static constexpr const char *scripts[] = {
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
        model::require_linearizable(!requires { Container::fifo; });
    }

private:
    bool take(auto &own)
    {
        return this->record(model::call_kind::take, 0,
                            [&](u64 &value) { return this->it_.take(own, value); });
    }
};

template <class Set>
class client_for<set_workload<Set>> : public collection_client<Set> {
    static constexpr u32 keys = 3;

public:
    static constexpr const char *actions[] = {"insert1",   "insert2",   "insert3",
                                              "remove1",   "remove2",   "remove3",
                                              "contains1", "contains2", "contains3"};
    static constexpr const char *scripts[] = {
        "insert2 | insert3",
        "insert1 | insert1",
        "first: insert2 | remove2 | remove2",
        "first: insert2 | remove2 | insert3",
        "first: insert2 insert3 | remove2 | remove3",
        "first: insert1 insert2 | contains2 | remove1 insert3",
        "first: insert1 insert2 | contains2 | remove1 remove2 insert3",
        "first: insert2 | insert1 contains3 | insert3 contains1",
        "first: insert1 insert3 | insert2 | irq: remove1 insert1",
        "first: insert1 | remove1 | insert2 | contains2",
    };

    void act(u32 contender, u32 action)
    {
        using enum model::call_kind;
        constexpr model::call_kind kinds[] = {insert, remove, contains};
        const model::call_kind what = kinds[action / keys];
        auto &own = this->locals_[contender];
        this->record(what, action % keys + 1, [&](u64 value) {
            const auto key = static_cast<s64>(value);
            if (what == contains)
                return this->it_.contains(own, key);
            return what == insert ? this->it_.insert(own, key) : this->it_.remove(own, key);
        });
    }

    void audit()
    {
        for (u32 key = 0; key < keys; ++key)
            act(0, 2 * keys + key);
        model::require_linearizable(false);
    }
};

} // namespace locklab::inline LOCKLAB_PLATFORM
