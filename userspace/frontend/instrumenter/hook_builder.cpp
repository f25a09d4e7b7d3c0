// SPDX-License-Identifier: GPL-2.0-only
#include "frontend/instrumenter/hook_builder.hpp"

#include <llvm/IR/InlineAsm.h>

#include <bit>

namespace locklab::instrumenter {

using namespace llvm;

namespace {

// frontend/imports.cpp looks for it too.
constexpr const char *x86_marker = "locklab_relies_on_x86";

} // namespace

std::uint64_t hook_builder::size_of(Type *type) const
{
    return code().getDataLayout().getTypeStoreSize(type).getFixedValue();
}

Value *hook_builder::size_of_variable(Value &it)
{
    const DataLayout &layout = code().getDataLayout();
    if (auto *local = dyn_cast<AllocaInst>(&it))
        return CreateMul(CreateZExtOrTrunc(local->getArraySize(), getInt64Ty()),
                         getInt64(layout.getTypeAllocSize(local->getAllocatedType())));
    const auto *global = dyn_cast<GlobalVariable>(&it);
    if (global == nullptr || global->isDeclaration() || global->hasSection())
        return nullptr;
    return getInt64(layout.getTypeAllocSize(global->getValueType()));
}

Value *hook_builder::bits_of(Value *value, Type *integer)
{
    if (value == nullptr)
        return Constant::getNullValue(integer);
    Type *own = getIntNTy(unsigned(code().getDataLayout().getTypeSizeInBits(value->getType())));
    return CreateZExt(CreateBitOrPointerCast(value, own), integer);
}

Value *hook_builder::value_of(Value *bits, Type *type)
{
    Type *own = getIntNTy(unsigned(code().getDataLayout().getTypeSizeInBits(type)));
    return CreateBitOrPointerCast(CreateTrunc(bits, own), type);
}

CallInst *hook_builder::hook(StringRef name, ArrayRef<Value *> arguments, Type *result)
{
    SmallVector<Type *> types;
    for (const Value *each : arguments)
        types.push_back(each->getType());
    FunctionCallee callee = code().getOrInsertFunction(
        ("locklab_hook_" + name).str(),
        FunctionType::get(result != nullptr ? result : getVoidTy(), types, /*isVarArg=*/false));

    // The checker tells operations apart by where they return to, so no two may be merged.
    for (const auto each : {Attribute::NoUnwind, Attribute::NoMerge, Attribute::NonLazyBind})
        cast<Function>(callee.getCallee())->addFnAttr(each);
    return CreateCall(callee, arguments);
}

void hook_builder::read(Value *address, Value *bytes)
{
    if (goal != purpose::survey)
        hook("read_range", {address, CreateZExtOrTrunc(bytes, getInt64Ty())});
}

void hook_builder::write(Value *address, Value *bytes)
{
    if (goal != purpose::survey)
        hook("write_range", {address, CreateZExtOrTrunc(bytes, getInt64Ty())});
}

StringRef hook_called_by(const Value &it)
{
    const auto *call = dyn_cast<CallBase>(&it);
    StringRef name = call != nullptr ? call->getCalledOperand()->getName() : "";
    return name.consume_front("locklab_hook_") ? name : "";
}

bool is_access_hook(const Value &it)
{
    return hook_called_by(it) == "read_range" || hook_called_by(it) == "write_range";
}

accessed_bytes accessed_by(Instruction &it)
{
    if (Value *address = getLoadStorePointerOperand(&it))
        return {address,
                it.getDataLayout().getTypeStoreSize(getLoadStoreType(&it)).getKnownMinValue()};
    const StringRef name = hook_called_by(it);
    const auto number_at = [&](unsigned i) {
        return cast<ConstantInt>(it.getOperand(i))->getZExtValue();
    };
    if (name == "volatile_read" || name == "volatile_write")
        return {it.getOperand(0), number_at(1), name == "volatile_read" ? verb::load : verb::store};
    if (name != "atomic" && name != "wide_atomic")
        return {};
    const auto kind = std::bit_cast<hooks::atomic_kind>(number_at(0));
    return {kind.size != 0 ? it.getOperand(1) : nullptr, kind.size, kind.what};
}

atomic_outcome hook_builder::wide_atomic(Value *kind, const atomic_request &it)
{
    Type *wide = getInt128Ty();
    BasicBlock &entry = GetInsertBlock()->getParent()->getEntryBlock();
    AllocaInst *values = IRBuilder<>(&entry, entry.begin()).CreateAlloca(ArrayType::get(wide, 2));
    values->setAlignment(Align(alignof(hooks::wide_values)));
    CreateStore(bits_of(it.operand, wide), values);
    CreateStore(bits_of(it.expected, wide), CreateConstGEP1_32(wide, values, 1));
    Value *failed = hook("wide_atomic", {kind, it.address, values}, getInt8Ty());
    return {value_of(CreateLoad(wide, values), it.type), CreateIsNotNull(failed)};
}

atomic_outcome hook_builder::atomic(const atomic_request &it)
{
    // The survey names an operation after the function that it calls.
    if (goal == purpose::survey) {
        constexpr const char *names[] = {
            "load",      "store",     "exchange", "compare_exchange", "fetch_add",
            "fetch_sub", "fetch_and", "fetch_or", "fetch_xor",        "thread_fence"};
        Value *unknown = hook(("site_" + Twine(names[unsigned(it.what)])).str(), {}, getInt128Ty());
        return {it.type != nullptr ? value_of(unknown, it.type) : nullptr, CreateIsNull(unknown)};
    }

    const auto size = static_cast<u8>(it.type != nullptr ? size_of(it.type) : 0);
    Value *kind = getInt64(std::bit_cast<u64>(
        hooks::atomic_kind{it.what, size, static_cast<u8>(it.order), static_cast<u8>(it.failure),
                           it.is_weak, it.is_assembly, it.is_hidden}));
    if (size == sizeof(hooks::u128))
        return wide_atomic(kind, it);

    Type *word = getInt64Ty();
    const auto or_null = [&](Value *pointer) {
        return pointer != nullptr ? pointer : Constant::getNullValue(getPtrTy());
    };
    Value *result = hook("atomic",
                         {kind, or_null(it.address), bits_of(it.operand, word),
                          bits_of(it.expected, word), or_null(it.change)},
                         StructType::get(word, word));
    return {size != 0 ? value_of(CreateExtractValue(result, 0), it.type) : nullptr,
            CreateIsNotNull(CreateExtractValue(result, 1))};
}

void hook_builder::assembly(const char *text)
{
    CreateCall(InlineAsm::get(FunctionType::get(getVoidTy(), /*isVarArg=*/false), text, "~{memory}",
                              /*hasSideEffects=*/true));
}

void hook_builder::streaming(bool is_pending)
{
    if (goal != purpose::sim)
        hook("streaming", {getInt32(is_pending ? 1 : 0)});
}

void hook_builder::idle(delay length)
{
    if (goal != purpose::sim)
        return;
    Type *word = getInt64Ty();
    Value *counts = code().getOrInsertGlobal("locklab_sim_idling", ArrayType::get(word, 2));
    Value *count = CreateConstGEP1_32(word, counts, static_cast<unsigned>(length));
    CreateStore(CreateAdd(CreateLoad(word, count, /*isVolatile=*/true), getInt64(1)), count,
                /*isVolatile=*/true);
}

void hook_builder::rely_on_x86()
{
    if (goal == purpose::check)
        cast<GlobalVariable>(code().getOrInsertGlobal(x86_marker, getInt8Ty()))
            ->setInitializer(getInt8(1));
}

bool hook_builder::relies_on_x86(const Module &code)
{
    return code.getNamedGlobal(x86_marker) != nullptr;
}

void deny(Instruction &it, purpose goal, const Twine &what)
{
    hook_builder hooks(it, goal);
    hooks.hook("unmodelled", {hooks.CreateGlobalString(what.str())});
    erase(it);
}

void erase(Instruction &it)
{
    if (!it.use_empty())
        it.replaceAllUsesWith(Constant::getNullValue(it.getType()));
    if (it.isTerminator()) {
        for (unsigned i = 1; i < it.getNumSuccessors(); ++i)
            it.getSuccessor(i)->removePredecessor(it.getParent(), /*KeepOneInputPHIs=*/true);
        IRBuilder<>(&it).CreateBr(it.getSuccessor(0));
    }
    it.eraseFromParent();
}

} // namespace locklab::instrumenter
