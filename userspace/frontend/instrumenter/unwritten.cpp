// SPDX-License-Identifier: GPL-2.0-only
//
// Finds the use of a value that nothing wrote. To load or to copy one is no fault, as with padding
// or an empty std::optional. So each value in a register gets a flag, and the fault is to branch on
// it, to index by it, to store a sum of it, or to pass it to a function.
//
// A flag is for a whole value. One that is partly written, such as a word of bit-fields, is
// written.
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>

#include "frontend/instrumenter/hook_builder.hpp"
#include "frontend/instrumenter/privacy.hpp"

namespace locklab::instrumenter {

using namespace llvm;

namespace {

// A variable begins as a copy of this. Once that variable is in registers, its loads are from here.
constexpr const char *pattern_name = "locklab_unwritten";
constexpr std::uint64_t pattern_size = 256;

bool is_the_pattern(const Value &address)
{
    return getUnderlyingObject(&address)->getName() == pattern_name;
}

bool is_arithmetic(const Instruction &it)
{
    return (it.isBinaryOp() && !it.isBitwiseLogicOp() && !it.isShift()) || it.isUnaryOp();
}

// An `and` whose result is merged or stored may be clearing a bit-field, which writes that. One of
// two conditions may stand for a branch that guards the other.
bool extracts_bits(const Instruction &it)
{
    return !it.getType()->isIntegerTy(1) && all_of(it.users(), [](const User *each) {
        return isa<CmpInst, CastInst, SwitchInst>(each) || is_arithmetic(*cast<Instruction>(each));
    });
}

// For one function. A flag is made only if a use asks for it.
class unwritten_flags {
public:
    unwritten_flags(Function &function, purpose goal)
        : goal_(goal), no_(ConstantInt::getFalse(function.getContext()))
    {
        private_variables known;
        for (Instruction &each : instructions(function)) {
            Value *address =
                isa<MemIntrinsic>(each) ? each.getOperand(0) : accessed_by(each).address;
            if (address != nullptr && !known.have(*address) &&
                !isa<GlobalVariable>(getUnderlyingObject(address)))
                in_watched_memory_.insert(&each);
        }
    }

    void visit(Instruction &it)
    {
        if (isa<SwitchInst, IndirectBrInst>(it) ||
            (isa<BranchInst>(it) && it.getNumSuccessors() == 2) ||
            (isa<ReturnInst>(it) &&
             it.getFunction()->getAttributes().getRetAttrs().hasAttribute(must_be_written)))
            use_before(it, it.getOperand(0));
        else if (auto *store = dyn_cast<StoreInst>(&it))
            visit_store(*store);
        else if (auto *fill = dyn_cast<MemIntrinsic>(&it))
            visit_fill(*fill);
        else if (auto *call = dyn_cast<CallBase>(&it))
            visit_call(*call);
    }

private:
    void use_before(Instruction &it, Value *value)
    {
        if (Value *flag = flag_of(value); flag != no_) {
            hook_builder hooks(it, goal_);
            hooks.hook("use", {hooks.CreateZExt(flag, hooks.getInt32Ty())});
        }
    }

    hook_builder after(Instruction &it) const
    {
        return {*it.getNextNode(), it.getDebugLoc(), goal_};
    }

    void visit_store(StoreInst &it)
    {
        auto *value = dyn_cast<Instruction>(it.getValueOperand());
        while (isa_and_nonnull<CastInst>(value))
            value = dyn_cast<Instruction>(value->getOperand(0));
        if (value != nullptr && is_arithmetic(*value))
            return use_before(it, value);
        if (!isa_and_nonnull<LoadInst, PHINode, SelectInst>(value) ||
            !in_watched_memory_.contains(&it))
            return;
        if (Value *flag = flag_of(it.getValueOperand()); flag != no_) {
            hook_builder hooks = after(it);
            hooks.hook("set_unwritten",
                       {it.getPointerOperand(),
                        hooks.CreateSelect(flag, hooks.getInt64(accessed_by(it).size),
                                           hooks.getInt64(0))});
        }
    }

    void visit_fill(MemIntrinsic &it)
    {
        if (!in_watched_memory_.contains(&it))
            return;
        hook_builder hooks = after(it);
        Value *bytes = hooks.CreateZExtOrTrunc(it.getLength(), hooks.getInt64Ty());
        auto *copy = dyn_cast<MemTransferInst>(&it);
        if (copy != nullptr ? is_the_pattern(*copy->getRawSource())
                            : it.hasMetadata(LLVMContext::MD_annotation))
            hooks.hook("set_unwritten", {it.getRawDest(), bytes});
        else if (copy != nullptr && !isa<GlobalVariable>(getUnderlyingObject(copy->getRawSource())))
            hooks.hook("copy_unwritten", {it.getRawDest(), copy->getRawSource(), bytes});
    }

    void visit_call(CallBase &it)
    {
        for (unsigned i = 0; i < it.arg_size(); ++i) {
            if (it.getAttributes().getParamAttrs(i).hasAttribute(must_be_written) &&
                !it.isByValArgument(i))
                use_before(it, it.getArgOperand(i));
        }
        const accessed_bytes atomic = accessed_by(it);
        if (is_access_hook(it) || atomic.address != nullptr)
            use_before(it, atomic.address != nullptr ? atomic.address : it.getArgOperand(0));
        if (atomic.what == verb::fetch_add || atomic.what == verb::fetch_sub) {
            Value *flag = flag_of(&it);
            if (auto *last = dyn_cast<Instruction>(flag)) {
                hook_builder hooks = after(*last);
                hooks.hook("use", {hooks.CreateZExt(flag, hooks.getInt32Ty())});
            }
        }
    }

    Value *flag_of(Value *value)
    {
        auto *it = dyn_cast<Instruction>(value);
        if (it == nullptr || it->isTerminator() || it->getType()->isVectorTy())
            return no_;
        if (const auto known = flags_.find(it); known != flags_.end())
            return known->second;
        Value *made = isa<PHINode>(it) ? flag_of_phi(*cast<PHINode>(it)) : new_flag(*it);
        return flags_[it] = made;
    }

    Value *flag_of_phi(PHINode &it)
    {
        PHINode *made =
            PHINode::Create(no_->getType(), it.getNumIncomingValues(), "", it.getIterator());
        flags_[&it] = made;
        for (unsigned i = 0; i < it.getNumIncomingValues(); ++i)
            made->addIncoming(flag_of(it.getIncomingValue(i)), it.getIncomingBlock(i));
        if (!made->use_empty() ||
            any_of(made->incoming_values(), [&](const Value *each) { return each != no_; }))
            return made;
        made->eraseFromParent();
        return no_;
    }

    Value *flag_of_load(Instruction &it, const accessed_bytes &from)
    {
        if (is_the_pattern(*from.address))
            return ConstantInt::getTrue(it.getContext());
        if (!in_watched_memory_.contains(&it) || from.size > sizeof(u64) ||
            (isa<LoadInst>(it) && it.getType()->isAggregateType()))
            return no_;
        hook_builder hooks = after(it);
        Value *found = it.getType()->isStructTy() ? hooks.CreateExtractValue(&it, 0)
                                                  : hooks.bits_of(&it, hooks.getInt64Ty());
        return hooks.CreateIsNotNull(hooks.hook(
            "is_unwritten", {from.address, hooks.getInt64(from.size), found}, hooks.getInt8Ty()));
    }

    // It is built before the instruction, since its operands' flags are there by then.
    Value *new_flag(Instruction &it)
    {
        if (const accessed_bytes from = accessed_by(it); from.address != nullptr)
            return flag_of_load(it, from);
        if (isa<ExtractValueInst>(it))
            return hook_called_by(*it.getOperand(0)) == "atomic" ? flag_of(it.getOperand(0)) : no_;
        if (it.getOpcode() == Instruction::And && !extracts_bits(it))
            return no_;
        if (it.isShift())
            return flag_of(it.getOperand(0));
        if (!isa<CastInst, CmpInst, GetElementPtrInst, SelectInst, FreezeInst>(it) &&
            !is_arithmetic(it) && it.getOpcode() != Instruction::Xor &&
            it.getOpcode() != Instruction::And)
            return no_;

        SmallVector<Value *> flags;
        for (Value *each : it.operand_values())
            flags.push_back(flag_of(each));
        IRBuilder<> before(&it);
        if (isa<SelectInst>(it)) // only the value that it takes counts
            flags = {flags[0], flags[1] == flags[2]
                                   ? flags[1]
                                   : before.CreateSelect(it.getOperand(0), flags[1], flags[2])};
        Value *any = no_;
        for (Value *each : flags)
            any = any == no_ ? each : each == no_ ? any : before.CreateOr(any, each);
        return any;
    }

    purpose goal_;
    Constant *no_;
    DenseSet<const Instruction *> in_watched_memory_; // the heap, or a variable that others may use
    DenseMap<const Instruction *, Value *> flags_;
};

} // namespace

void leave_unwritten(Instruction &filling)
{
    hook_builder hooks(filling, purpose::check);
    auto *whole = dyn_cast<MemIntrinsic>(&filling);
    if (whole == nullptr && !isa<StoreInst>(filling))
        return;
    Value *first = whole != nullptr ? whole->getRawDest() : accessed_by(filling).address;
    Value *bytes =
        whole != nullptr ? whole->getLength() : hooks.getInt64(accessed_by(filling).size);
    if (const auto *known = dyn_cast<ConstantInt>(bytes);
        known != nullptr && known->getZExtValue() <= pattern_size)
        hooks.CreateMemCpy(first, Align(1),
                           hooks.code().getOrInsertGlobal(
                               pattern_name, ArrayType::get(hooks.getInt8Ty(), pattern_size)),
                           Align(1), bytes);
    else
        hooks.CreateMemSet(first, hooks.getInt8(hooks::unwritten_byte), bytes, Align(1))
            ->copyMetadata(filling);
    filling.eraseFromParent();
}

void instrument_unwritten(Module &code, purpose goal)
{
    for (Function &function : code) {
        if (function.isDeclaration() || function.hasFnAttribute(uninstrumented))
            continue;
        unwritten_flags flags(function, goal);
        for (Instruction *each : to_vector(make_pointer_range(instructions(function))))
            flags.visit(*each);
    }
    if (GlobalVariable *pattern = code.getNamedGlobal(pattern_name)) {
        pattern->setInitializer(ConstantDataArray::getString(
            code.getContext(), std::string(pattern_size, char(hooks::unwritten_byte)),
            /*AddNull=*/false));
        pattern->setLinkage(GlobalValue::PrivateLinkage);
        pattern->setConstant(true);
    }
}

} // namespace locklab::instrumenter
