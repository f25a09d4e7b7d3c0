// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What this file's includer has declared with LOCKLAB_LOCK, _STACK and _QUEUE, as subjects.
#pragma once

#include "harness/any_lock.hpp"
#include "kinds/catalog.hpp"
#include "kinds/container/subject.hpp"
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

template <class Slot>
concept holds_container = requires
{
    Slot::fifo;
};

// With `InStructures`, a lock can also be a structure's.
template <filled Slot, bool InStructures = false>
constexpr subject subject_in_slot()
{
    using plugged = typename Slot::plugged;
    if constexpr (holds_container<Slot>) {
        return container_subject<plugged, Slot::fifo>(without_namespaces(Slot::name));
    } else {
        subject made = lock_subject<plugged>(without_namespaces(Slot::name), "a user's lock");
        if constexpr (InStructures)
            made.table = &table_of<plugged>;
        return made;
    }
}

template <int Slots, bool InStructures = false>
constexpr short_list<subject, most_added_subjects> plugged_locks(platform_set platforms)
{
    if constexpr (Slots == 0) {
        return {};
    } else {
        using slot = plugin_slot<Slots - 1>;
        auto all = plugged_locks<Slots - 1, InStructures>(platforms);
        if constexpr (filled<slot>)
            all.add(subject_in_slot<slot, InStructures>()).platforms = platforms;
        return all;
    }
}

} // namespace locklab::inline LOCKLAB_PLATFORM
