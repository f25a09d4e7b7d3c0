// SPDX-License-Identifier: GPL-2.0-only
//
// A base for the clients of containers and sets. The calls of each execution, with those that
// look at what is left, must have a linearization.
#pragma once

#include "platforms/model/clients/client.hpp"
#include "structures/answer.hpp"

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

template <class Structure>
class collection_client {
    using structure = typename reclaiming_at_once<Structure>::type;

public:
    static constexpr u32 least_threads = 2;
    static constexpr bool for_handlers = deepest_for<Structure> != context::task;
    static constexpr u32 longest_mix = 8; // the search for a linearization is exponential

    // Keys 1 to 3 are in two buckets or stretches.
    bool prepare(arena &memory, u32 /*threads*/, u32 contenders)
    {
        name(it_, {"subject"});
        if (!memory.fill(locals_, contenders) ||
            !it_.prepare(memory, {.contenders = contenders, .capacity = 4, .grain = 2}))
            return false;
        for (u32 id = 0; id < contenders; ++id)
            enrol_with(it_, locals_[id], id);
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

} // namespace locklab::inline LOCKLAB_PLATFORM
