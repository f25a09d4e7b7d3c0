// SPDX-License-Identifier: GPL-2.0-only
//
// Builds calls of platforms/hooks.hpp, on the source line of the instruction that they precede.
#pragma once

#include <llvm/IR/IRBuilder.h>

#include <optional>

#include "frontend/instrumenter/stages.hpp"
#include "platforms/hooks.hpp"

namespace locklab::instrumenter {

using model::verb;

struct atomic_request {
    verb what;
    memory_order order;
    llvm::Value *address = nullptr;
    llvm::Type *type = nullptr; // of 1, 2, 4, 8 or 16 bytes
    llvm::Value *operand = nullptr;
    llvm::Value *expected = nullptr;
    memory_order failure = relaxed;
    bool is_weak = false;
    bool is_assembly = false;
    bool is_hidden = false;
    llvm::Function *change = nullptr;
};

struct atomic_outcome {
    llvm::Value *found; // null for a fence
    llvm::Value *failed;
};

class hook_builder : public llvm::IRBuilder<> {
public:
    hook_builder(llvm::Instruction &before, purpose its_goal) : IRBuilder(&before), goal(its_goal)
    {}

    // On another line than that instruction's.
    hook_builder(llvm::Instruction &before, const llvm::DebugLoc &line, purpose its_goal)
        : hook_builder(before, its_goal)
    {
        SetCurrentDebugLocation(line);
    }

    const purpose goal;

    llvm::Module &code() const { return *GetInsertBlock()->getModule(); }
    std::uint64_t size_of(llvm::Type *type) const;

    // Null if it is no variable. Those of a section may be used as one array.
    llvm::Value *size_of_variable(llvm::Value &it);

    // As an integer of that size, and back.
    llvm::Value *bits_of(llvm::Value *value, llvm::Type *integer);
    llvm::Value *value_of(llvm::Value *bits, llvm::Type *type);

    llvm::CallInst *hook(llvm::StringRef name, llvm::ArrayRef<llvm::Value *> arguments = {},
                         llvm::Type *result = nullptr);

    void read(llvm::Value *address, llvm::Value *bytes);
    void write(llvm::Value *address, llvm::Value *bytes);
    atomic_outcome atomic(const atomic_request &it);

    // With a "memory" clobber, for instrument_assembly() to find.
    void assembly(const char *text);
    void streaming(bool is_pending);

    // The simulator's time for a pause, or for a cycle.
    enum class delay : std::uint8_t { pause, cycle };
    void idle(delay length);

    // Says that this code orders as x86 does: see assembly.cpp.
    void rely_on_x86();
    static bool relies_on_x86(const llvm::Module &code);

private:
    atomic_outcome wide_atomic(llvm::Value *kind, const atomic_request &it);
};

// The hook that it calls, without its prefix; or else nothing.
llvm::StringRef hook_called_by(const llvm::Value &it);

// What an instruction accesses, itself or by a hook that does so in its place. It may be nothing.
struct accessed_bytes {
    llvm::Value *address = nullptr;
    std::uint64_t size = 0;
    std::optional<verb> what; // of an atomic or a volatile
};
accessed_bytes accessed_by(llvm::Instruction &it);

// Of read() or write().
bool is_access_hook(const llvm::Value &it);

// Replaces an instruction by the end of the execution. `what` is not modelled.
void deny(llvm::Instruction &it, purpose goal, const llvm::Twine &what);

// What uses its result gets zeros.
void erase(llvm::Instruction &it);

} // namespace locklab::instrumenter
