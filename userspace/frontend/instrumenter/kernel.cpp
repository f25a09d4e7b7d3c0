// SPDX-License-Identifier: GPL-2.0-only
//
// What the kernel's code means by some ordinary accesses, and its headers have no hook for.
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>

#include "frontend/instrumenter/stages.hpp"

namespace locklab::instrumenter {

using namespace llvm;

namespace {

void read_clock_for_jiffies(Module &code, const char *name)
{
    GlobalVariable *variable = code.getNamedGlobal(name);
    Function *clock = code.getFunction("locklab_linux_jiffies");
    if (variable == nullptr || !variable->isDeclaration() || clock == nullptr)
        return;
    for (User *each : to_vector(variable->users())) {
        if (auto *load = dyn_cast<LoadInst>(each);
            load != nullptr && load->getType() == clock->getReturnType()) {
            load->replaceAllUsesWith(IRBuilder<>(load).CreateCall(clock));
            load->eraseFromParent();
        }
    }
}

// A writer adds to the count with an ordinary load and store, which its readers take for marked
// ones.
void mark_seqcount(Function &writer)
{
    for (Instruction &each : instructions(writer)) {
        const Value *address = getLoadStorePointerOperand(&each);
        if (address == nullptr || !getLoadStoreType(&each)->isIntegerTy(32) ||
            isa<AllocaInst>(address))
            continue;
        if (auto *load = dyn_cast<LoadInst>(&each))
            load->setVolatile(true);
        else
            cast<StoreInst>(each).setVolatile(true);
    }
}

// A race that is meant, as a seqcount's reader has, is explored a word at a time. So a small
// structure is copied so.
void split_copy(MemCpyInst &copy)
{
    constexpr std::uint64_t most_pieces = 16;
    const auto *length = dyn_cast<ConstantInt>(copy.getLength());
    const std::uint64_t piece =
        std::min({copy.getSourceAlign().valueOrOne(), copy.getDestAlign().valueOrOne(), Align(8)})
            .value();
    const auto *constant = dyn_cast<GlobalVariable>(getUnderlyingObject(copy.getSource()));
    if (length == nullptr || length->getZExtValue() <= 8 || length->getZExtValue() % piece != 0 ||
        length->getZExtValue() > most_pieces * piece ||
        (constant != nullptr && constant->isConstant()))
        return;
    IRBuilder<> at(&copy);
    for (std::uint64_t offset = 0; offset < length->getZExtValue(); offset += piece) {
        Value *from = at.CreateConstGEP1_64(at.getInt8Ty(), copy.getSource(), offset);
        Value *to = at.CreateConstGEP1_64(at.getInt8Ty(), copy.getDest(), offset);
        at.CreateStore(at.CreateLoad(at.getIntNTy(static_cast<unsigned>(8 * piece)), from), to);
    }
    copy.eraseFromParent();
}

} // namespace

void adapt_kernel_code(Module &code)
{
    read_clock_for_jiffies(code, "jiffies");
    read_clock_for_jiffies(code, "jiffies_64");
    for (Function &function : code) {
        const StringRef name = function.getName();
        if (name.starts_with("do_raw_write_seqcount_") || name.starts_with("do_write_seqcount_") ||
            name.starts_with("raw_write_seqcount_latch"))
            mark_seqcount(function);
        for (Instruction &each : make_early_inc_range(instructions(function))) {
            if (auto *copy = dyn_cast<MemCpyInst>(&each))
                split_copy(*copy);
        }
    }
}

} // namespace locklab::instrumenter
