// SPDX-License-Identifier: GPL-2.0-only
//
// Compiled behind a user's header, for `locklab check`.
#include "kinds/plugged.hpp"

using namespace locklab;

// Returns false past the end.
extern "C" [[gnu::visibility("default")]] bool locklab_plugin_entry(usize index,
                                                                    model::checkable *found)
{
    static constexpr auto locks = plugged_locks<__COUNTER__>({});
    if (index < locks.items().size)
        *found = {locks.items()[index].name, locks.items()[index].create};
    return index < locks.items().size;
}
