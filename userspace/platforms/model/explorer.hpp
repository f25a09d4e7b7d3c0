// SPDX-License-Identifier: GPL-2.0-only
//
// Explores every execution of a client, each once: TruSt, the algorithm of GenMC
// (Kokologiannakis, Marmanis, Gladstein and Vafeiadis, 2022).
//
// A graph grows by one event at a time. Each other source that a read could have, and each
// other rank for a write, is a branch. So is each earlier read that a new write could be the
// source of: that revisit drops what came after the read. Many graphs would lead to the same
// result, so it is made only from the one in which all that is dropped took its latest option.
// No state is stored. To take a branch, the threads run again from the start.
#pragma once

#include <functional>

#include "platforms/model/orders.hpp"
#include "platforms/model/result.hpp"
#include "platforms/model/script.hpp"

namespace locklab::model {

// `keep_going` is asked now and then. If it says no, the result is incomplete.
exploration explore(const client_family &family, const script &plan,
                    const std::function<bool()> &keep_going, const order_editor *editor = nullptr);

} // namespace locklab::model
