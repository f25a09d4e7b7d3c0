// SPDX-License-Identifier: GPL-2.0-only
//
// RC11's axiom for seq_cst: the partial order that it calls psc must have no cycle.
#pragma once

#include "checker/graph/graph.hpp"

namespace locklab::model {

bool has_psc_cycle(const graph &events);

} // namespace locklab::model
