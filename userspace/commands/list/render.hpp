// SPDX-License-Identifier: GPL-2.0-only
//
// What `locklab list` prints.
#pragma once

#include "device/catalog.hpp"
#include "sweep/environment.hpp"

namespace locklab {

std::string as_text(const catalog &subjects);
std::string parameters_as_text(const subject_info &subject);
std::string as_json(const environment &machine, const catalog &subjects);

} // namespace locklab
