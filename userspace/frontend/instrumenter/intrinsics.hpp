// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <llvm/IR/IntrinsicInst.h>

#include "frontend/instrumenter/stages.hpp"

namespace locklab::instrumenter {

// It may be erased.
void instrument_intrinsic(llvm::IntrinsicInst &call, purpose goal);

} // namespace locklab::instrumenter
