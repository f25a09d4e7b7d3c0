// SPDX-License-Identifier: GPL-2.0-only
//
// Atomics of 16 bytes. A scheduler knows only words, so it is given a proxy: a word that has the
// codes of both halves. An atomic access to one half becomes an access to half of the proxy. Races
// are looked for on the real bytes, which always have what the proxy's latest value stands for.
#pragma once

#include "checker/memory/pairs.hpp"
#include "checker/runtime/execution.hpp"

namespace locklab::model {

struct wide_outcome {
    u128 found;
    bool failed;
};

// A load, store, exchange or compare-exchange, whose own operands are left out.
wide_outcome perform_wide(operation op, u128 operand, u128 expected);

// For a narrower operation on bytes that have a proxy.
outcome perform_on_half(execution &run, operation op, const u64 &proxy);

// Right after an operation on a proxy. Returns the step as the subject sees it.
step mirror(execution &run, const operation &op, step done);

} // namespace locklab::model
