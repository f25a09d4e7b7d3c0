// SPDX-License-Identifier: GPL-2.0-only
//
// The axioms of the Linux kernel's memory model (Alglave, Maranget, McKenney, Parri and Stern,
// 2018), as Linux 6.12 has them, for marked accesses. Ordinary ones are in kernel_order.hpp.
//
// A graph is coherent and atomic already. In it seq_cst stands for a full barrier: smp_mb(), or
// one on each side of an update that succeeds. No dependency can be seen from here, so a read is
// taken to be ordered before every later write, and before what is reached through a pointer that
// it has read.
#pragma once

#include "platforms/model/graph.hpp"

namespace locklab::model {

// Its happens-before and propagation axioms. An event that is added with its latest option keeps
// them true.
bool lkmm_allows(const graph &events);

} // namespace locklab::model
