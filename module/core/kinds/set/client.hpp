// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The checker's client of a set.
#pragma once

#include "kinds/set/workload.hpp"

#ifdef LOCKLAB_CHECKING

#include "platforms/model/clients/collection.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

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

#endif
