// SPDX-License-Identifier: GPL-2.0-only
//
// What `locklab doctor` prints.
#pragma once

#include "commands/doctor/doctor.hpp"
#include "sweep/environment.hpp"

namespace locklab {

std::string as_text(const std::vector<diagnosis> &all);
std::string as_json(const environment &machine, const std::vector<diagnosis> &all);

} // namespace locklab
