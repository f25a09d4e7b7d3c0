// SPDX-License-Identifier: GPL-2.0-only
//
// RC11's axiom for seq_cst: the partial order that it calls psc must have no cycle.
#pragma once

#include "platforms/model/graph.hpp"

namespace locklab::model {

// An event that is added with its latest option cannot close a cycle.
bool has_sc_cycle(const graph &events);

} // namespace locklab::model
