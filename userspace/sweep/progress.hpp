// SPDX-License-Identifier: GPL-2.0-only
//
// How a long job says where it is, and learns that it should stop.
#pragma once

#include <functional>
#include <string>

namespace locklab {

// Gets the share that is done and what is under way. Returning false stops the job.
using progress = std::function<bool(double share, const std::string &doing)>;

} // namespace locklab
