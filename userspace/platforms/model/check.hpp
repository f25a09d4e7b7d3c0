// SPDX-License-Identifier: GPL-2.0-only
//
// Checks one subject: each of its clients in turn, and then, if asked, each weaker order.
#pragma once

#include <chrono>
#include <functional>

#include "platforms/model/model.hpp"
#include "platforms/model/result.hpp"

namespace locklab {

struct check_plan {
    unsigned threads = 2;
    std::vector<std::string> clients; // in place of the subject's own
    bool weaken = false;
    std::chrono::nanoseconds budget = std::chrono::minutes(1); // for each pass over the clients
};

// In this process, which the subject may corrupt. `alive` is called now and then.
check_result check_here(const model::checkable &subject, const check_plan &plan,
                        const std::function<void()> &alive);

} // namespace locklab
