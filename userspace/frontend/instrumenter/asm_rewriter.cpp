// SPDX-License-Identifier: GPL-2.0-only
#include "frontend/instrumenter/asm_rewriter.hpp"

#include <llvm/IR/InlineAsm.h>
#include <llvm/Transforms/Utils/ModuleUtils.h>

#include "frontend/instrumenter/asm_operands.hpp"

namespace locklab::instrumenter {

using namespace llvm;

namespace {

// What a locked instruction does to memory.
struct locked_update {
    StringRef mnemonic;
    verb what;
    std::optional<std::int64_t> operand = std::nullopt; // or else its source
};

constexpr locked_update locked_updates[] = {
    {"xchg", verb::exchange},
    {"add", verb::fetch_add},
    {"xadd", verb::fetch_add},
    {"inc", verb::fetch_add, 1},
    {"sub", verb::fetch_sub},
    {"dec", verb::fetch_sub, 1},
    {"and", verb::fetch_and},
    {"or", verb::fetch_or},
    {"xor", verb::fetch_xor},
    {"not", verb::fetch_xor, -1},
    {"neg", verb::exchange, 0},
    {"bts", verb::fetch_or},
    {"btr", verb::fetch_and},
    {"btc", verb::fetch_xor},
    {"cmpxchg", verb::compare_exchange},
    {"cmpxchg8b", verb::compare_exchange, 0},
    {"cmpxchg16b", verb::compare_exchange, 0},
};

const locked_update *update_of(const asm_instruction &it)
{
    const auto *found = find_if(
        locked_updates, [&](const locked_update &each) { return each.mnemonic == it.mnemonic; });
    return found != std::end(locked_updates) ? found : nullptr;
}

bool tests_a_bit(const asm_instruction &it)
{
    return it.bytes != 0 && it.mnemonic.starts_with("bt");
}

Function *negation(Module &code)
{
    Type *word = Type::getInt64Ty(code.getContext());
    Function *it = Function::Create(FunctionType::get(word, {word, word}, /*isVarArg=*/false),
                                    Function::InternalLinkage, "negation", code);
    IRBuilder<> body(BasicBlock::Create(code.getContext(), "", it));
    body.CreateRet(body.CreateNeg(it->getArg(0)));
    return it;
}

std::string label_in_template(StringRef name)
{
    if (name.consume_front(goto_label_prefix))
        return ("${" + name + ":l}").str();
    return (".Llocklab${:uid}_" + name).str();
}

} // namespace

bool asm_rewriter::knows(const asm_instruction &it)
{
    const bool has_source = it.source_constant || !it.source_register.empty();
    if (it.does == asm_instruction::effect::unknown || (tests_a_bit(it) && !has_source))
        return false;
    if (!it.is_locked)
        return true;
    const locked_update *update = update_of(it);
    return it.bytes != 0 && update != nullptr && (update->operand || has_source);
}

void asm_rewriter::emit(const Twine &line)
{
    for (const char each : line.str())
        text_.append(each == '$' ? 2 : 1, each);
    text_ += '\n';
}

GlobalVariable *asm_rewriter::scratch(const std::string &name)
{
    Module &code = *owner_.getParent();
    const std::string whole = "locklab_asm_" + name;
    if (GlobalVariable *known = code.getNamedGlobal(whole))
        return known;
    auto *made =
        cast<GlobalVariable>(code.getOrInsertGlobal(whole, Type::getInt128Ty(code.getContext())));
    made->setInitializer(Constant::getNullValue(made->getValueType()));
    made->setLinkage(GlobalValue::InternalLinkage);
    made->setAlignment(Align(sizeof(hooks::u128)));
    appendToCompilerUsed(code, {made});
    return made;
}

std::string asm_rewriter::in_text(const std::string &name)
{
    return (scratch(name)->getName() + "(%rip)").str();
}

// It has no lines of its own, so a trace gives its steps to the assembly.
void asm_rewriter::call(handler_body body)
{
    LLVMContext &context = owner_.getContext();
    Function *handler =
        Function::Create(FunctionType::get(Type::getVoidTy(context), /*isVarArg=*/false),
                         Function::InternalLinkage, "locklab_asm_handler", owner_.getParent());
    for (const char *name :
         {"target-cpu", "target-features", "frame-pointer", "disable-tail-calls"})
        handler->addFnAttr(name, owner_.getFnAttribute(name).getValueAsString());
    handler->addFnAttr("no_caller_saved_registers");
    handler->addFnAttr(Attribute::NoUnwind);
    appendToCompilerUsed(*owner_.getParent(), {handler});

    hook_builder hooks(*IRBuilder<>(BasicBlock::Create(context, "", handler)).CreateRetVoid(),
                       goal_);
    body(hooks);

    // With two copies of the stack pointer, one lies just above it however it is aligned.
    owner_.addFnAttr(Attribute::NoRedZone);
    emit("pushfq\npushq %rsp\npushq (%rsp)\nandq $-16, %rsp");
    emit("call " + handler->getName() + "\nmovq 8(%rsp), %rsp\npopfq");
}

void asm_rewriter::save_operands(const asm_instruction &it)
{
    emit("movq %rax, " + in_text("rax"));
    emit("leaq " + it.address + ", %rax");
    emit("movq %rax, " + in_text("address"));
    emit("movq " + in_text("rax") + ", %rax");
    if ((it.is_locked || tests_a_bit(it)) && !it.source_register.empty())
        emit("mov " + it.source_register + ", " + in_text("source"));
    scratch("value");
}

Value *asm_rewriter::source_of(hook_builder &hooks, const asm_instruction &it)
{
    Type *type = hooks.getIntNTy(8 * it.bytes);
    if (it.source_constant)
        return ConstantInt::getSigned(type, *it.source_constant);
    return hooks.CreateLoad(type, scratch("source"));
}

void asm_rewriter::fence(hook_builder &hooks, memory_order order, bool is_hidden) const
{
    if (is_barrier_)
        hooks.atomic(
            {.what = verb::fence, .order = order, .is_assembly = true, .is_hidden = is_hidden});
}

// On x86 each load acquires, each store releases, and a locked instruction is a full fence.
Value *asm_rewriter::access(hook_builder &hooks, atomic_request request) const
{
    const bool is_locked = request.what != verb::load && request.what != verb::store;
    const memory_order own = is_locked ? seq_cst : request.what == verb::load ? acquire : release;
    request.order = is_barrier_ ? own : relaxed;
    request.failure = request.what == verb::compare_exchange ? request.order : relaxed;
    request.is_assembly = true;
    if (is_locked)
        fence(hooks, seq_cst, /*is_hidden=*/true);
    Value *found = hooks.atomic(request).found;
    if (is_locked)
        fence(hooks, seq_cst, /*is_hidden=*/true);
    return found;
}

// A store may follow, so the address is put back.
void asm_rewriter::add_load(const asm_instruction &it)
{
    call([&](hook_builder &hooks) {
        Value *address = hooks.CreateLoad(hooks.getPtrTy(), scratch("address"));
        Type *type = hooks.getIntNTy(8 * it.bytes);
        if (it.is_ordinary)
            hooks.read(address, hooks.getInt64(it.bytes));
        hooks.CreateStore(it.is_ordinary ? hooks.CreateAlignedLoad(type, address, Align(1))
                                         : access(hooks, {verb::load, relaxed, address, type}),
                          scratch("value"));
        hooks.CreateStore(address, scratch("address"));
    });
}

void asm_rewriter::add_store(const asm_instruction &it)
{
    call([&](hook_builder &hooks) {
        Value *address = hooks.CreateLoad(hooks.getPtrTy(), scratch("address"));
        Value *value = hooks.CreateLoad(hooks.getIntNTy(8 * it.bytes), scratch("value"));
        if (!it.is_ordinary) {
            access(hooks, {verb::store, relaxed, address, value->getType(), value});
            return;
        }
        hooks.write(address, hooks.getInt64(it.bytes));
        if (it.mnemonic.starts_with("movnt"))
            hooks.streaming(true);
        hooks.CreateAlignedStore(value, address, Align(1));
    });
}

void asm_rewriter::add_locked(const asm_instruction &it)
{
    const locked_update &update = *update_of(it);
    const bool has_pairs = it.mnemonic == "cmpxchg8b" || it.mnemonic == "cmpxchg16b";
    for (const std::string name : {"rdx", "rbx", "rcx"}) {
        if (has_pairs)
            emit("movq %" + name + ", " + in_text(name));
    }
    call([&](hook_builder &hooks) {
        Type *type = hooks.getIntNTy(8 * it.bytes);
        const auto pair = [&](const char *high, const char *low) {
            const auto half = [&](const char *name) {
                return hooks.CreateZExt(
                    hooks.CreateLoad(hooks.getIntNTy(4 * it.bytes), scratch(name)), type);
            };
            return hooks.CreateOr(hooks.CreateShl(half(high), u64{4} * it.bytes), half(low));
        };
        atomic_request request{update.what, relaxed,
                               hooks.CreateLoad(hooks.getPtrTy(), scratch("address")), type};
        request.operand = has_pairs        ? pair("rcx", "rbx")
                          : update.operand ? ConstantInt::getSigned(type, *update.operand)
                                           : source_of(hooks, it);
        if (update.what == verb::compare_exchange)
            request.expected =
                has_pairs ? pair("rdx", "rax") : hooks.CreateLoad(type, scratch("rax"));
        if (it.mnemonic == "neg")
            request.change = negation(hooks.code());
        hooks.CreateStore(access(hooks, request), scratch("value"));
    });
}

// A bit's number in a register may lead far from the address. So the handler does all, and leaves
// the old bit for the carry flag.
void asm_rewriter::add_bit_test(const asm_instruction &it)
{
    call([&](hook_builder &hooks) {
        Value *address = hooks.CreateLoad(hooks.getPtrTy(), scratch("address"));
        Value *number = source_of(hooks, it);
        Type *type = number->getType();
        if (!it.source_constant)
            address =
                hooks.CreateGEP(type, address, hooks.CreateAShr(number, Log2_32(8 * it.bytes)));
        Value *shift = hooks.CreateAnd(number, 8 * it.bytes - 1);
        Value *bit = hooks.CreateShl(ConstantInt::get(type, 1), shift);

        const locked_update *update = update_of(it);
        const verb what = update != nullptr ? update->what : verb::load;
        Value *mask = what == verb::fetch_and ? hooks.CreateNot(bit) : bit;
        Value *found = access(hooks, {it.is_locked ? what : verb::load, relaxed, address, type,
                                      it.is_locked ? mask : nullptr});
        if (update != nullptr && !it.is_locked)
            access(hooks, {verb::store, relaxed, address, type,
                           hooks.CreateBinOp(what == verb::fetch_and  ? Instruction::And
                                             : what == verb::fetch_or ? Instruction::Or
                                                                      : Instruction::Xor,
                                             found, mask)});
        hooks.CreateStore(hooks.CreateLShr(found, shift), scratch("value"));
    });
    emit("btw $0, " + in_text("value"));
}

void asm_rewriter::add_time_stamp(const asm_instruction &it)
{
    const bool has_cpu = it.mnemonic == "rdtscp";
    call([&](hook_builder &hooks) {
        if (has_cpu)
            hooks.CreateStore(hooks.hook("cpu_number", {}, hooks.getInt64Ty()), scratch("rcx"));
        hooks.CreateStore(hooks.hook("time_stamp", {}, hooks.getInt64Ty()), scratch("value"));
    });
    emit("movl " + in_text("value") + ", %eax\nmovl 4+" + in_text("value") + ", %edx");
    if (has_cpu)
        emit("movl " + in_text("rcx") + ", %ecx");
}

// Any label may be one. Its variables are the registers, which the handler puts on the stack.
void asm_rewriter::add_loop_head()
{
    call([&](hook_builder &hooks) {
        constexpr unsigned first_number = 1U << 24; // past those of loops.cpp
        hooks.CreateCall(InlineAsm::get(FunctionType::get(hooks.getVoidTy(), /*isVarArg=*/false),
                                        "", "~{rbx},~{r12},~{r13},~{r14},~{r15}",
                                        /*hasSideEffects=*/true));
        hooks.hook("iteration",
                   {hooks.getInt32(first_number + unsigned(hooks.code().size())),
                    hooks.getInt32(unsigned(hooks::loop_state::is_same)), hooks.getInt32(1)});
    });
}

void asm_rewriter::add(const asm_instruction &it)
{
    using enum asm_instruction::effect;
    if (it.does == label) {
        text_ += label_in_template(it.label) + ":\n";
        if (is_checked(goal_))
            add_loop_head();
    } else if (it.does == jump) {
        text_ += it.text.substr(0, it.text.find(' ') + 1) + label_in_template(it.label) + '\n';
    } else if (it.does == full_fence || it.does == store_fence) {
        call([&](hook_builder &hooks) {
            hooks.streaming(false);
            if (it.does == full_fence)
                fence(hooks, seq_cst, /*is_hidden=*/false);
            else if (is_barrier_ && goal_ == purpose::check)
                hooks.hook("barrier");
        });
    } else if (it.does == time_stamp) {
        add_time_stamp(it);
    } else if (it.does == none) {
        emit(it.text);
    } else if (it.does == load || it.does == store || it.does == update) {
        save_operands(it);
        if (tests_a_bit(it))
            return add_bit_test(it);
        if (it.is_locked)
            add_locked(it);
        else if (it.does != store)
            add_load(it);
        emit(it.on_value);
        if (!it.is_locked && it.does != load)
            add_store(it);
    }
}

} // namespace locklab::instrumenter
