// SPDX-License-Identifier: GPL-2.0-only
//
// Compiled behind a user's header, for plugins/survey.hpp.
#include "kinds/plugged.hpp"

using namespace locklab;

// It names a lock, and leads to all that its clients may call.
template <usize Index, class Lock>
subject_factory locklab_surveyed(Lock * /*lock*/, node_of<Lock> * /*node*/)
{
    return factory_for<exclusion_workload<Lock>>;
}

// Only their addresses matter.
template <int Slots>
void survey(const void **markers)
{
    if constexpr (Slots != 0) {
        survey<Slots - 1>(markers);
        if constexpr (filled<plugin_slot<Slots - 1>>)
            markers[Slots] = reinterpret_cast<const void *>(
                &locklab_surveyed<plugged_locks<Slots - 1>({}).items().size,
                                  typename plugin_slot<Slots - 1>::plugged>);
    }
}

void survey_all(const void **markers)
{
    survey<__COUNTER__>(markers);
}
