// SPDX-License-Identifier: GPL-2.0-only
//
// The instrumenter's stages, in the order in which main.cpp runs them.
//
// Every access gets its hook before any optimisation, so the checker sees the code that was
// written. A hook is a call that no optimiser can see into. It is removed again only where the
// memory is a local variable whose address goes nowhere.
#pragma once

#include <llvm/IR/Module.h>
#include <llvm/Target/TargetMachine.h>

#include <cstdint>

namespace locklab::instrumenter {

enum class purpose : std::uint8_t {
    check,
    check_linux,
    survey, // never run: see plugins/survey.hpp
    sim,
};

// An attribute of a function, from platforms/uninstrumented.hpp.
inline constexpr const char *uninstrumented = "locklab_uninstrumented";

// Gives each coroutine its frame, drops what nothing calls, and takes away all that would let an
// optimiser reason from undefined behaviour.
void prepare(llvm::Module &code, purpose goal, llvm::TargetMachine &machine);

// Each instruction that may touch memory gets a hook that models it, or one that ends the
// execution.
void instrument(llvm::Module &code, purpose goal);

// Inlines, and keeps private variables in registers. No loop is moved, copied or removed.
void optimise(llvm::Module &code, purpose goal, llvm::TargetMachine &machine);

// Only now are the constants known that inline assembly may need.
void instrument_assembly(llvm::Module &code, purpose goal, llvm::TargetMachine &machine);

// Indirect calls, loops that do nothing, and for the simulator the time of a delay loop.
void instrument_control_flow(llvm::Module &code, purpose goal);

} // namespace locklab::instrumenter
