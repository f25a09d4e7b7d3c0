// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The locks that this file's includer has declared with LOCKLAB_LOCK, as subjects.
#pragma once

#include "harness/any_lock.hpp"
#include "kinds/catalog.hpp"
#include "kinds/lock/subject.hpp"
#include "locklab/plugin.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

// "lock<a::b>", of "mine::lock<a::b>".
constexpr const char *without_namespaces(const char *name)
{
    for (const char *at = name; *at != '\0' && *at != '<'; ++at)
        name = *at == ':' ? at + 1 : name;
    return name;
}

template <class Slot>
concept filled = requires
{
    typename Slot::plugged;
};

// With `InStructures`, each can also be a structure's lock.
template <int Slots, bool InStructures = false>
constexpr short_list<subject, most_added_subjects> plugged_locks(platform_set platforms)
{
    if constexpr (Slots == 0) {
        return {};
    } else {
        using slot = plugin_slot<Slots - 1>;
        auto all = plugged_locks<Slots - 1, InStructures>(platforms);
        if constexpr (filled<slot>) {
            using lock = typename slot::plugged;
            subject &added =
                all.add(lock_subject<lock>(without_namespaces(slot::name), "a user's lock"));
            added.platforms = platforms;
            if constexpr (InStructures)
                added.table = &table_of<lock>;
        }
        return all;
    }
}

} // namespace locklab::inline LOCKLAB_PLATFORM
