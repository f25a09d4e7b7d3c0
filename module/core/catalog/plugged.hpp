// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The locks that this file's includer has declared with LOCKLAB_LOCK, as subjects.
#pragma once

#include "catalog/entry.hpp"
#include "locklab/plugin.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

// "lock<a::b>", of "mine::lock<a::b>".
constexpr const char *without_namespaces(const char *name)
{
    for (const char *at = name; *at != '\0' && *at != '<'; ++at)
        name = *at == ':' ? at + 1 : name;
    return name;
}

template <int Slots>
constexpr short_list<subject, most_added_subjects> plugged_locks(platform_set platforms)
{
    if constexpr (Slots == 0) {
        return {};
    } else {
        using slot = plugin_slot<Slots - 1>;
        auto all = plugged_locks<Slots - 1>(platforms);
        if constexpr (requires { slot::name; }) {
            all.add(lock_subject<typename slot::plugged>(without_namespaces(slot::name),
                                                         "a user's lock"))
                .platforms = platforms;
        }
        return all;
    }
}

} // namespace locklab::inline LOCKLAB_PLATFORM
