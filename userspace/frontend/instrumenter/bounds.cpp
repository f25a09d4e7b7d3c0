// SPDX-License-Identifier: GPL-2.0-only
//
// The checker knows the blocks of the heap. Where a static or local variable ends is known only
// here.
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>

#include "frontend/instrumenter/hook_builder.hpp"

namespace locklab::instrumenter {

using namespace llvm;

namespace {

// It writes first through its first argument.
bool fills_a_buffer(const Instruction &it)
{
    constexpr StringRef names[] = {"strcpy",
                                   "strncpy",
                                   "strcat",
                                   "strncat",
                                   "sprintf",
                                   "snprintf",
                                   "vsprintf",
                                   "vsnprintf",
                                   "bzero",
                                   "locklab_hook_memcpy",
                                   "locklab_hook_memmove",
                                   "locklab_hook_memset"};
    const auto *call = dyn_cast<CallBase>(&it);
    const Function *callee = call != nullptr ? call->getCalledFunction() : nullptr;
    return callee != nullptr && callee->isDeclaration() && call->arg_size() != 0 &&
           is_contained(names, callee->getName());
}

void name_destination(hook_builder &hooks, Value *address)
{
    Value *variable = getUnderlyingObject(address);
    if (Value *size = hooks.size_of_variable(*variable))
        hooks.hook("destination", {variable, size});
}

void require_within(hook_builder &hooks, Value *address, Value *bytes)
{
    Value *variable = getUnderlyingObject(address);
    Value *size = hooks.size_of_variable(*variable);
    if (size == nullptr)
        return;
    APInt offset(64, 0);
    const auto *known_size = dyn_cast<ConstantInt>(size);
    const auto *known_bytes = dyn_cast<ConstantInt>(bytes);
    if (address->stripAndAccumulateConstantOffsets(hooks.code().getDataLayout(), offset,
                                                   /*AllowNonInbounds=*/true) == variable &&
        known_size != nullptr && known_bytes != nullptr && !offset.isNegative() &&
        offset.getZExtValue() + known_bytes->getZExtValue() <= known_size->getZExtValue())
        return;
    hooks.hook("within",
               {variable, size, address, hooks.CreateZExtOrTrunc(bytes, hooks.getInt64Ty())});
}

} // namespace

void instrument_bounds(Module &code, purpose goal)
{
    for (Function &function : code) {
        for (Instruction *each : to_vector(make_pointer_range(instructions(function)))) {
            hook_builder hooks(*each, goal);
            if (const accessed_bytes it = accessed_by(*each); it.address != nullptr)
                require_within(hooks, it.address, hooks.getInt64(it.size));
            else if (is_access_hook(*each)) // its access may be a copy, or have gone as unused
                require_within(hooks, each->getOperand(0), each->getOperand(1));
            else if (auto *fill = dyn_cast<MemIntrinsic>(each))
                require_within(hooks, fill->getRawDest(), fill->getLength());
            else if (fills_a_buffer(*each))
                name_destination(hooks, each->getOperand(0));
        }
    }
}

} // namespace locklab::instrumenter
