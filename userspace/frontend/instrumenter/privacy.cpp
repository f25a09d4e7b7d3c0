// SPDX-License-Identifier: GPL-2.0-only
#include "frontend/instrumenter/privacy.hpp"

#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/IntrinsicInst.h>

#include "frontend/instrumenter/hook_builder.hpp"

namespace locklab::instrumenter {

using namespace llvm;

namespace {

constexpr const char *shared_mark = "locklab-shared";

bool only_accesses(const CallBase &call, const Use &address)
{
    if (isa<MemIntrinsic, LifetimeIntrinsic, VAStartInst, VAEndInst, VACopyInst>(call))
        return true;
    if (!call.isArgOperand(&address))
        return false;
    const unsigned argument = call.getArgOperandNo(&address);
    const auto *assembly = dyn_cast<InlineAsm>(call.getCalledOperand());
    if (assembly == nullptr)
        return call.isByValArgument(argument);
    return call.getParamElementType(argument) != nullptr && !is_marked_as_shared(call, argument) &&
           !StringRef(assembly->getAsmString()).contains_insensitive("lea");
}

bool goes_nowhere(Value &address, SmallVectorImpl<Instruction *> &hooks)
{
    return all_of(address.uses(), [&](Use &use) {
        auto *user = cast<Instruction>(use.getUser());
        if (is_access_hook(*user))
            return hooks.push_back(user), true;
        if (const auto *call = dyn_cast<CallBase>(user))
            return only_accesses(*call, use);
        if (const auto *store = dyn_cast<StoreInst>(user))
            return use.getOperandNo() == StoreInst::getPointerOperandIndex() && !store->isAtomic();
        if (isa<GetElementPtrInst>(user))
            return goes_nowhere(*user, hooks);
        return isa<LoadInst, ICmpInst>(user) && !user->isAtomic();
    });
}

} // namespace

bool is_private(AllocaInst &variable, SmallVectorImpl<Instruction *> &hooks)
{
    const std::size_t before = hooks.size();
    if (goes_nowhere(variable, hooks))
        return true;
    hooks.truncate(before);
    return false;
}

bool private_variables::have(Value &address)
{
    auto *variable = dyn_cast<AllocaInst>(getUnderlyingObject(&address));
    if (variable == nullptr)
        return false;
    const auto [found, is_new] = known_.try_emplace(variable);
    if (SmallVector<Instruction *> hooks; is_new)
        found->second = is_private(*variable, hooks);
    return found->second;
}

void mark_as_shared(CallBase &assembly, unsigned argument)
{
    assembly.addParamAttr(argument, Attribute::get(assembly.getContext(), shared_mark));
}

bool is_marked_as_shared(const CallBase &assembly, unsigned argument)
{
    return assembly.getAttributes().getParamAttrs(argument).hasAttribute(shared_mark);
}

} // namespace locklab::instrumenter
