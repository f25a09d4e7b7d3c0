// SPDX-License-Identifier: GPL-2.0-only
//
// What this machine lacks for locklab, and the command that mends it.
#pragma once

#include <string>
#include <vector>

namespace locklab {

struct diagnosis {
    // Something is missing if the module cannot be used here without it.
    enum class state { ok, warning, missing };

    std::string check;
    state found = state::ok;
    std::string detail;
    std::string fix;
};

const char *name_of(diagnosis::state found);

// It changes nothing.
std::vector<diagnosis> examine_machine();

} // namespace locklab
