// SPDX-License-Identifier: GPL-2.0-only
#include <llvm/Analysis/CFG.h>
#include <llvm/IR/InstIterator.h>

#include "frontend/instrumenter/hook_builder.hpp"
#include "frontend/instrumenter/privacy.hpp"

namespace locklab::instrumenter {

using namespace llvm;

namespace {

// The simulator's count of idling is volatile, and no effect.
bool does_nothing_for_ever(BasicBlock &it, purpose goal)
{
    return it.getUniqueSuccessor() == &it && none_of(it, [&](const Instruction &each) {
               const auto *call = dyn_cast<CallBase>(&each);
               if (call == nullptr)
                   return each.isVolatile() && goal != purpose::sim;
               return call->mayHaveSideEffects() &&
                      call->getCalledOperand()->getName() != "locklab_hook_barrier";
           });
}

// Of those that others may use. False if it has none.
bool tell_of_variables(Function &it, purpose goal)
{
    private_variables known;
    SmallVector<AllocaInst *> shared;
    for (Instruction &each : instructions(it)) {
        if (isa<AllocaInst>(each) && !known.have(each))
            shared.push_back(cast<AllocaInst>(&each));
    }
    for (AllocaInst *each : shared) {
        hook_builder hooks(*each->getNextNode(), goal);
        hooks.hook("variable", {each, hooks.size_of_variable(*each)});
    }
    hook_builder hooks(*it.getEntryBlock().getFirstInsertionPt(), goal);
    for (Argument &each : it.args()) {
        if (each.hasByValAttr())
            hooks.hook("variable",
                       {&each, hooks.getInt64(hooks.size_of(each.getParamByValType()))});
    }
    return !shared.empty();
}

// Time passes in the simulator only at an access. So that a delay loop is not free, each jump
// backwards takes a cycle.
void time_loops(Function &it)
{
    SmallVector<std::pair<const BasicBlock *, const BasicBlock *>> edges;
    FindFunctionBackedges(it, edges);
    for (const auto &edge : edges)
        hook_builder(const_cast<Instruction &>(edge.first->back()), purpose::sim)
            .idle(hook_builder::delay::cycle);
}

} // namespace

void instrument_control_flow(Module &code, purpose goal)
{
    for (Function &function : code) {
        if (function.isDeclaration() || goal == purpose::survey)
            continue;
        for (BasicBlock &each : function) {
            if (does_nothing_for_ever(each, goal))
                hook_builder(each.back(), goal).hook("loops_for_ever");
        }
        if (goal == purpose::sim) {
            time_loops(function);
            continue;
        }
        const bool shares_its_frame = tell_of_variables(function, goal);
        for (Instruction &each : instructions(function)) {
            hook_builder hooks(each, goal);
            if (auto *call = dyn_cast<CallBase>(&each); call != nullptr && call->isIndirectCall())
                call->setCalledOperand(
                    hooks.hook("indirect_call", {call->getCalledOperand()}, hooks.getPtrTy()));
            else if (isa<ReturnInst>(each) && shares_its_frame &&
                     each.getParent()->getTerminatingMustTailCall() == nullptr)
                hooks.hook("return");
        }
    }
}

} // namespace locklab::instrumenter
