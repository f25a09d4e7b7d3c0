// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include "commands/machine/machine.hpp"
#include "sweep/environment.hpp"

namespace locklab {

std::string as_text(const machine_costs &costs);
std::string as_json(const environment &machine, const machine_costs &costs);

} // namespace locklab
