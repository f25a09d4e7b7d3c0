// SPDX-License-Identifier: GPL-2.0-only
//
// Compiled behind a user's header, for plugins/survey.hpp.
#include "kinds/plugged.hpp"

using namespace locklab;

// It names a lock, and leads to all that its clients may call.
template <usize Index, class Lock>
subject_factory locklab_surveyed()
{
    return factory_for<exclusion_workload<Lock>>;
}

template <int Slots>
constexpr void survey(short_list<subject_factory (*)()> &markers)
{
    if constexpr (Slots != 0) {
        survey<Slots - 1>(markers);
        if constexpr (filled<plugin_slot<Slots - 1>>)
            markers.add(locklab_surveyed<plugged_locks<Slots - 1>({}).items().size,
                                         typename plugin_slot<Slots - 1>::plugged>);
    }
}

[[gnu::used]] const auto locklab_markers = [] {
    short_list<subject_factory (*)()> markers;
    survey<__COUNTER__>(markers);
    return markers;
}();
