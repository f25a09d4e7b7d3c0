// SPDX-License-Identifier: GPL-2.0-only
//
// The axioms of the Linux kernel's memory model, for marked accesses.
//
// A graph is coherent and atomic already. In it seq_cst stands for a full barrier: smp_mb(), or
// one on each side of an update that succeeds. No dependency can be seen from here, so a read is
// taken to be ordered before every later write, and before what is reached through a pointer that
// it has read.
#pragma once

#include "checker/graph/graph.hpp"

namespace locklab::model {

// Its happens-before and propagation axioms.
bool lkmm_allows(const graph &events);

} // namespace locklab::model
