// SPDX-License-Identifier: GPL-2.0-only
//
// Gives each operand of a piece of x86-64 inline assembly a place, so that an assembler can read
// it.
#pragma once

#include <llvm/IR/InstrTypes.h>

#include <optional>
#include <string>
#include <vector>

namespace locklab::instrumenter {

struct placed_assembly {
    std::string text;        // with no operand left in it
    std::string constraints; // that put each operand where the text has it
    std::string prologue;    // that puts the address of each operand in memory there

    // The registers, as LLVM names them, that have the addresses of private variables.
    std::vector<std::string> private_bases;

    // The arguments that are the addresses of outputs, which the compiler stores from a register.
    std::vector<unsigned> stored_outputs;

    bool can_be_rewritten = true;
};

// Where `asm goto` has its Nth operand, the text has this and N.
inline constexpr llvm::StringLiteral goto_label_prefix = "locklab_label_";

// Nothing if the text needs an operand that cannot be placed. With `guesses`, any constant will do
// for one that is not known.
std::optional<placed_assembly> place_operands(const llvm::CallBase &assembly, bool guesses);

} // namespace locklab::instrumenter
