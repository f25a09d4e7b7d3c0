// SPDX-License-Identifier: GPL-2.0-only
//
// Kbuild has the compiler read each header of `make LOCKS=` before this file.
#include "kinds/plugged.hpp"
#include "registry_core.h"

using namespace locklab;

const char *locklab_core_add_built_in_locks(void)
{
    static constexpr auto locks = plugged_locks<__COUNTER__>(kernel_only);
    for (const subject &each : locks.items()) {
        if (add_subject(each) != addition::done)
            return each.name;
    }
    return nullptr;
}
