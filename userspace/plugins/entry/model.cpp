// SPDX-License-Identifier: GPL-2.0-only
//
// Compiled behind a user's header, for `locklab check`.
#include "kinds/plugged.hpp"

using namespace locklab;

constexpr int slots = __COUNTER__;

// Returns false past the end.
extern "C" [[gnu::visibility("default")]] bool locklab_plugin_entry(usize index,
                                                                    model::checkable *found)
{
    static constexpr auto locks = plugged_locks<slots>({});
    if (index < locks.items().size)
        *found = {locks.items()[index].name, locks.items()[index].create};
    return index < locks.items().size;
}

// The rest is for plugins/survey.hpp.

// It names a subject's types, and leads to all that its clients may call.
template <usize Index, class Slot, class Node>
subject_factory locklab_surveyed(typename Slot::plugged * /*it*/, Node * /*node*/)
{
    constexpr subject_factory clients = subject_in_slot<Slot>().create;
    return clients;
}

template <class Class>
struct node_if_any {
    using type = char;
};
template <lockable Lock>
struct node_if_any<Lock> {
    using type = node_of<Lock>;
};

// Only their addresses matter.
template <int Slots>
void survey(const void **markers)
{
    if constexpr (Slots != 0) {
        survey<Slots - 1>(markers);
        if constexpr (filled<plugin_slot<Slots - 1>>)
            markers[Slots] = reinterpret_cast<const void *>(
                &locklab_surveyed<
                    plugged_locks<Slots - 1>({}).items().size, plugin_slot<Slots - 1>,
                    typename node_if_any<typename plugin_slot<Slots - 1>::plugged>::type>);
    }
}

void survey_all(const void **markers)
{
    survey<slots>(markers);
}
