// SPDX-License-Identifier: GPL-2.0-only
//
// A local variable is private if its address is only ever used to access it.
#pragma once

#include <llvm/IR/Instructions.h>

namespace locklab::instrumenter {

// If it is, `hooks` gets the access hooks that it has.
bool is_private(llvm::AllocaInst &variable, llvm::SmallVectorImpl<llvm::Instruction *> &hooks);

// Of one function, which must gain no new use of an address meanwhile.
class private_variables {
public:
    bool have(llvm::Value &address);

private:
    llvm::DenseMap<llvm::AllocaInst *, bool> known_;
};

// An operand in memory of inline assembly counts as an access, until this says otherwise.
void mark_as_shared(llvm::CallBase &assembly, unsigned argument);
bool is_marked_as_shared(const llvm::CallBase &assembly, unsigned argument);

} // namespace locklab::instrumenter
