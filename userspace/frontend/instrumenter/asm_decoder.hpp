// SPDX-License-Identifier: GPL-2.0-only
//
// What each instruction of a piece of x86-64 assembly does. LLVM's own assembler reads the text,
// and its tables say which instructions touch memory or have another effect.
#pragma once

#include <llvm/Target/TargetMachine.h>

#include <optional>
#include <string>
#include <vector>

namespace locklab::instrumenter {

struct asm_instruction {
    enum class effect : std::uint8_t {
        unknown,
        none, // but on registers and flags
        label,
        jump,
        pause,
        nop,
        full_fence,
        store_fence,
        load_fence,
        time_stamp,
        load,
        store,
        update,
    };

    effect does = effect::unknown;
    std::string text;     // as AT&T writes it
    std::string mnemonic; // as Intel does, with no size
    std::string label;    // its own, or where it jumps to
    bool is_locked = false;
    bool is_ordinary = false; // a move that the processor may split, or make out of order

    // Of its operand in memory.
    unsigned bytes = 0;
    std::string address;
    std::string base;     // the register, as LLVM names it
    std::string on_value; // the instruction with no lock, and with asm_value for that operand

    // Its other operand, if it has one.
    std::string source_register;
    std::optional<std::int64_t> source_constant;
};

inline constexpr const char *asm_value = "locklab_asm_value";

// Nothing if it is not valid. Data in other sections is left out.
std::optional<std::vector<asm_instruction>> decode(const std::string &text,
                                                   const llvm::TargetMachine &machine);

} // namespace locklab::instrumenter
