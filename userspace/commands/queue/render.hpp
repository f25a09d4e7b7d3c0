// SPDX-License-Identifier: GPL-2.0-only
//
// What `locklab queue` prints.
#pragma once

#include "requests/queue.hpp"
#include "sweep/environment.hpp"

namespace locklab {

std::string as_text(const std::vector<queue_result> &results);
std::string as_json(const environment &machine, const std::string &via,
                    const std::vector<queue_result> &results);

} // namespace locklab
