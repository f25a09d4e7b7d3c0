// SPDX-License-Identifier: GPL-2.0-only
//
// Rewrites x86-64 assembly so that the checker makes its accesses.
//
// The processor still runs each instruction, so registers and flags get their real results. But its
// operand in memory is a scratch variable. A handler, which keeps every register, fills that by a
// hook before, or stores it by a hook after:
//
//     lock xadd %ecx, (%rsi)      becomes      (save %rsi and %ecx)
//                                              call handler      value = fetch_add(%rsi, %ecx)
//                                              xadd %ecx, value
//
// No other thread runs between a handler and its instruction, so one scratch variable serves all.
#pragma once

#include "frontend/instrumenter/asm_decoder.hpp"
#include "frontend/instrumenter/hook_builder.hpp"

namespace locklab::instrumenter {

class asm_rewriter {
public:
    // Unless it `is_barrier`, the compiler may move ordinary accesses across it.
    asm_rewriter(llvm::Function &owner, purpose goal, bool is_barrier)
        : owner_(owner), goal_(goal), is_barrier_(is_barrier)
    {}

    // Whether add() can take it.
    static bool knows(const asm_instruction &it);

    void add(const asm_instruction &it);

    // As a template of LLVM's.
    const std::string &text() const { return text_; }

private:
    using handler_body = llvm::function_ref<void(hook_builder &)>;

    void emit(const llvm::Twine &line);
    void call(handler_body body);
    llvm::GlobalVariable *scratch(const std::string &name);
    std::string in_text(const std::string &name);
    void save_operands(const asm_instruction &it);
    llvm::Value *source_of(hook_builder &hooks, const asm_instruction &it);

    llvm::Value *access(hook_builder &hooks, atomic_request request) const;
    void fence(hook_builder &hooks, memory_order order, bool is_hidden) const;
    void add_load(const asm_instruction &it);
    void add_store(const asm_instruction &it);
    void add_locked(const asm_instruction &it);
    void add_bit_test(const asm_instruction &it);
    void add_time_stamp(const asm_instruction &it);
    void add_loop_head();

    llvm::Function &owner_;
    purpose goal_;
    bool is_barrier_;
    std::string text_;
};

} // namespace locklab::instrumenter
