// SPDX-License-Identifier: GPL-2.0-only
//
// Loads, stores, atomics and calls. visitInstruction() has whatever is not known by name.
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/InstVisitor.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>
#include <llvm/Transforms/Utils/LowerAtomic.h>

#include <optional>

#include "frontend/instrumenter/hook_builder.hpp"
#include "frontend/instrumenter/intrinsics.hpp"
#include "frontend/instrumenter/privacy.hpp"

namespace locklab::instrumenter {

using namespace llvm;

namespace {

memory_order order_of(AtomicOrdering order)
{
    return memory_order{static_cast<int>(toCABI(order))};
}

std::optional<verb> verb_of(AtomicRMWInst::BinOp operation)
{
    switch (operation) {
    case AtomicRMWInst::Xchg:
        return verb::exchange;
    case AtomicRMWInst::Add:
        return verb::fetch_add;
    case AtomicRMWInst::Sub:
        return verb::fetch_sub;
    case AtomicRMWInst::And:
        return verb::fetch_and;
    case AtomicRMWInst::Or:
        return verb::fetch_or;
    case AtomicRMWInst::Xor:
        return verb::fetch_xor;
    default:
        return std::nullopt;
    }
}

// What a maximum, a nand or a floating-point sum makes of the value that it finds.
Function *change_of(AtomicRMWInst &update, purpose goal)
{
    Type *word = Type::getInt64Ty(update.getContext());
    Function *change = Function::Create(FunctionType::get(word, {word, word}, /*isVarArg=*/false),
                                        Function::InternalLinkage, "change", update.getModule());
    BasicBlock *body = BasicBlock::Create(update.getContext(), "", change);
    ReturnInst *end = IRBuilder<>(body).CreateRet(change->getArg(0));
    hook_builder inside(*end, goal);
    Value *found = inside.value_of(change->getArg(0), update.getType());
    Value *operand = inside.value_of(change->getArg(1), update.getType());
    end->setOperand(
        0,
        inside.bits_of(buildAtomicRMWValue(update.getOperation(), inside, found, operand), word));
    return change;
}

// The pattern that a variable has before the program gives it a value.
bool is_filling(const Instruction &it)
{
    const MDNode *notes = it.getMetadata(LLVMContext::MD_annotation);
    return notes != nullptr && any_of(notes->operands(), [](const MDOperand &each) {
               return each.equalsStr("auto-init");
           });
}

bool uses_a_segment(const Instruction &it)
{
    return it.mayReadOrWriteMemory() && any_of(it.operand_values(), [](const Value *each) {
               return each->getType()->isPtrOrPtrVectorTy() &&
                      each->getType()->getPointerAddressSpace() != 0;
           });
}

class access_instrumenter : public InstVisitor<access_instrumenter> {
public:
    explicit access_instrumenter(purpose goal) : goal_(goal) {}

    void visitInstruction(Instruction &it) const
    {
        if (it.mayReadOrWriteMemory())
            deny(it, goal_, Twine("the instruction ") + it.getOpcodeName());
    }

    void visitLoadInst(LoadInst &it)
    {
        hook_builder hooks(it, goal_);
        Value *address = it.getPointerOperand();
        Value *bytes = hooks.getInt64(hooks.size_of(it.getType()));
        if (it.isAtomic())
            replace_atomic(it, {verb::load, order_of(it.getOrdering()), address, it.getType()});
        else if (private_.have(*address))
            it.setVolatile(stays_volatile(it));
        else if (is_constant(*address))
            return;
        else if (it.isVolatile() && may_be_atomic(hooks, it.getType()))
            replace(it, hooks.value_of(
                            hooks.hook("volatile_read", {address, bytes}, hooks.getInt64Ty()),
                            it.getType()));
        else
            hooks.read(address, bytes);
    }

    void visitStoreInst(StoreInst &it)
    {
        hook_builder hooks(it, goal_);
        Value *address = it.getPointerOperand();
        Value *value = it.getValueOperand();
        Value *bytes = hooks.getInt64(hooks.size_of(value->getType()));
        if (it.isAtomic()) {
            replace_atomic(
                it, {verb::store, order_of(it.getOrdering()), address, value->getType(), value});
        } else if (private_.have(*address)) {
            it.setVolatile(stays_volatile(it));
        } else if (it.isVolatile() && may_be_atomic(hooks, value->getType())) {
            hooks.hook("volatile_write",
                       {address, bytes, hooks.bits_of(value, hooks.getInt64Ty())});
            erase(it);
        } else {
            hooks.write(address, bytes);
            if (it.hasMetadata(LLVMContext::MD_nontemporal))
                hooks.streaming(true);
        }
    }

    void visitFenceInst(FenceInst &it) const
    {
        hook_builder hooks(it, goal_);
        if (it.getSyncScopeID() != SyncScope::SingleThread)
            hooks.atomic({verb::fence, order_of(it.getOrdering())});
        else if (isAtLeastOrStrongerThan(it.getOrdering(), AtomicOrdering::AcquireRelease))
            hooks.assembly("");
        erase(it);
    }

    void visitAtomicCmpXchgInst(AtomicCmpXchgInst &it) const
    {
        replace_atomic(it, {verb::compare_exchange, order_of(it.getSuccessOrdering()),
                            it.getPointerOperand(), it.getNewValOperand()->getType(),
                            it.getNewValOperand(), it.getCompareOperand(),
                            order_of(it.getFailureOrdering()), it.isWeak()});
    }

    void visitAtomicRMWInst(AtomicRMWInst &it) const
    {
        const std::optional<verb> known = verb_of(it.getOperation());
        atomic_request request{known.value_or(verb::exchange), order_of(it.getOrdering()),
                               it.getPointerOperand(), it.getType(), it.getValOperand()};
        if (known != verb::exchange && hook_builder(it, goal_).size_of(it.getType()) > sizeof(u64))
            return replace_by_loop(it, request);
        request.change = known ? nullptr : change_of(it, goal_);
        replace_atomic(it, request);
    }

    // Or an optimiser would remove the way there.
    void visitUnreachableInst(UnreachableInst &it) const
    {
        hook_builder(it, goal_).CreateIntrinsic(Intrinsic::trap, {}, {});
    }

    void visitIntrinsicInst(IntrinsicInst &it) const { instrument_intrinsic(it, goal_); }

    // The function has hooks of its own, or is outside this code: see frontend/imports.hpp.
    void visitCallBase(CallBase &it)
    {
        hook_builder hooks(it, goal_);
        for (unsigned i = 0; i < it.arg_size(); ++i) {
            if (Type *copied = it.getParamByValType(i))
                hooks.read(it.getArgOperand(i), hooks.getInt64(hooks.size_of(copied)));
        }
        if (constexpr unsigned registers_of_a_jmp_buf = 64;
            it.hasFnAttr(Attribute::ReturnsTwice) && it.arg_size() != 0)
            hooks.write(it.getArgOperand(0), hooks.getInt64(registers_of_a_jmp_buf));
        if (const auto *assembly = dyn_cast<InlineAsm>(it.getCalledOperand()))
            keep_for_later(it, *assembly);
    }

private:
    static bool is_constant(const Value &address)
    {
        const auto *variable = dyn_cast<GlobalVariable>(getUnderlyingObject(&address));
        return variable != nullptr && variable->isConstant();
    }

    // Of a private variable, such as a delay loop's count. It means something only to longjmp().
    bool stays_volatile(Instruction &it) const
    {
        return it.isVolatile() &&
               (!is_checked(goal_) || it.getFunction()->callsFunctionThatReturnsTwice());
    }

    static bool is_of_an_atomic_size(const hook_builder &hooks, Type *type, u64 most)
    {
        return !type->isAggregateType() && isPowerOf2_64(hooks.size_of(type)) &&
               hooks.size_of(type) <= most;
    }

    bool may_be_atomic(const hook_builder &hooks, Type *type) const
    {
        return goal_ != purpose::sim && is_of_an_atomic_size(hooks, type, sizeof(u64));
    }

    static void replace(Instruction &it, Value *result)
    {
        if (!it.use_empty())
            it.replaceAllUsesWith(result);
        it.eraseFromParent();
    }

    void replace_atomic(Instruction &it, const atomic_request &request) const
    {
        hook_builder hooks(it, goal_);
        if (!is_of_an_atomic_size(hooks, request.type, sizeof(hooks::u128)))
            return deny(it, goal_, "an atomic of " + Twine(hooks.size_of(request.type)) + " bytes");
        const auto [found, failed] = hooks.atomic(request);
        if (request.what != verb::compare_exchange)
            return replace(it, found);
        Value *pair = hooks.CreateInsertValue(PoisonValue::get(it.getType()), found, 0);
        replace(it, hooks.CreateInsertValue(pair, hooks.CreateNot(failed), 1));
    }

    // As a processor does arithmetic on 16 bytes.
    void replace_by_loop(AtomicRMWInst &it, atomic_request request) const
    {
        Value *first = hook_builder(it, goal_)
                           .atomic({verb::load, relaxed, request.address, request.type})
                           .found;
        BasicBlock *before = it.getParent();
        BasicBlock *loop = before->splitBasicBlock(&it);
        BasicBlock *after = loop->splitBasicBlock(&it);

        hook_builder hooks(*loop->getTerminator(), goal_);
        PHINode *expected = hooks.CreatePHI(request.type, 2);
        request.what = verb::compare_exchange;
        request.expected = expected;
        request.operand = buildAtomicRMWValue(it.getOperation(), hooks, expected, request.operand);
        const auto [found, failed] = hooks.atomic(request);
        expected->addIncoming(first, before);
        expected->addIncoming(found, loop);
        hooks.CreateCondBr(failed, loop, after);
        loop->back().eraseFromParent();
        replace(it, found);
    }

    // It must not be removed as unused before instrument_assembly() has seen it.
    void keep_for_later(CallBase &it, const InlineAsm &assembly)
    {
        it.setCalledOperand(InlineAsm::get(assembly.getFunctionType(), assembly.getAsmString(),
                                           assembly.getConstraintString(), /*hasSideEffects=*/true,
                                           assembly.isAlignStack(), assembly.getDialect()));
        for (unsigned i = 0; i < it.arg_size(); ++i) {
            if (it.getParamElementType(i) != nullptr && !private_.have(*it.getArgOperand(i)))
                mark_as_shared(it, i);
        }
    }

    purpose goal_;
    private_variables private_;
};

// See plugins/entry/prelude.h. The orders that are `valid` have a bit each.
void test_orders(Module &code, const char *summand, unsigned valid, purpose goal)
{
    Function *marker = code.getFunction(summand);
    for (User *each : marker != nullptr ? to_vector(marker->users()) : SmallVector<User *>()) {
        auto *call = cast<CallBase>(each);
        if (auto *sum = call->hasOneUse() ? dyn_cast<BinaryOperator>(call->user_back()) : nullptr) {
            hook_builder hooks(*sum, goal);
            Value *order = hooks.CreateAnd(sum->getOperand(0), 7); // there may be flags above
            Value *bit = hooks.CreateAnd(hooks.CreateLShr(hooks.getInt32(valid), order), 1);
            Instruction *if_invalid =
                SplitBlockAndInsertIfThen(hooks.CreateIsNull(bit), sum, /*Unreachable=*/false);
            hook_builder(*if_invalid, goal).hook("invalid_order");
            sum->replaceAllUsesWith(order);
        }
        erase(*call);
    }
}

void deny_whole(Function &it, purpose goal)
{
    const GlobalValue::LinkageTypes linkage = it.getLinkage();
    it.deleteBody();
    it.setLinkage(linkage);
    it.removeFnAttr(Attribute::Naked);
    IRBuilder<> body(BasicBlock::Create(it.getContext(), "", &it));
    Instruction *trap = body.CreateIntrinsic(Intrinsic::trap, {}, {});
    body.CreateUnreachable();
    deny(*trap, goal, "the naked function " + it.getName());
}

} // namespace

void instrument(Module &code, purpose goal)
{
    constexpr unsigned either = 1U << __ATOMIC_RELAXED | 1U << __ATOMIC_SEQ_CST;
    test_orders(code, "locklab_order_of_load",
                either | 1U << __ATOMIC_CONSUME | 1U << __ATOMIC_ACQUIRE, goal);
    test_orders(code, "locklab_order_of_store", either | 1U << __ATOMIC_RELEASE, goal);

    for (Function *function : to_vector(make_pointer_range(code))) {
        if (function->hasFnAttribute(Attribute::Naked) && !function->isDeclaration()) {
            deny_whole(*function, goal);
            continue;
        }
        if (function->hasFnAttribute(uninstrumented))
            continue;
        access_instrumenter visitor(goal);
        for (Instruction *each : to_vector(make_pointer_range(instructions(*function)))) {
            if (uses_a_segment(*each))
                deny(*each, goal, "an access through a segment register");
            else if (!is_filling(*each))
                visitor.visit(*each);
            else if (is_checked(goal))
                leave_unwritten(*each);
        }
    }
}

} // namespace locklab::instrumenter
