// SPDX-License-Identifier: GPL-2.0-only
//
// Decides what becomes of each piece of inline assembly.
//
// Code that accesses memory in x86 assembly can run nowhere else, and counts on x86 to keep loads
// and stores in order. So in such code a compiler barrier acquires and releases, as it does there.
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/InstIterator.h>

#include "frontend/instrumenter/asm_operands.hpp"
#include "frontend/instrumenter/asm_rewriter.hpp"

namespace locklab::instrumenter {

using namespace llvm;

namespace {

using instruction_list = std::vector<asm_instruction>;
using asm_effect = asm_instruction::effect;

const InlineAsm &assembly_of(const CallBase &call)
{
    return *cast<InlineAsm>(call.getCalledOperand());
}

bool clobbers_memory(const CallBase &call)
{
    return StringRef(assembly_of(call).getConstraintString()).contains("~{memory}");
}

void deny_assembly(CallBase &call, purpose goal, StringRef text)
{
    deny(call, goal, "the assembly `" + text.trim().split('\n').first.trim() + "`");
}

bool has_any(const instruction_list &all, std::initializer_list<asm_effect> effects)
{
    return any_of(all, [&](const asm_instruction &it) { return is_contained(effects, it.does); });
}

bool has_operation(const instruction_list &all)
{
    using enum asm_instruction::effect;
    return has_any(all, {load, store, update, full_fence});
}

// On a private variable an instruction is only the fence that its lock makes it.
instruction_list without_private_accesses(const instruction_list &all,
                                          const placed_assembly &placed)
{
    instruction_list kept;
    for (asm_instruction each : all) {
        const bool is_the_usual_fence = each.base == "RSP" && each.is_locked &&
                                        each.source_constant == 0 &&
                                        (each.mnemonic == "add" || each.mnemonic == "or");
        if (each.bytes != 0 &&
            (is_the_usual_fence || is_contained(placed.private_bases, each.base))) {
            if (each.is_locked)
                kept.push_back({.does = asm_effect::full_fence, .text = each.text});
            each = {.does = asm_effect::none, .text = each.text};
        }
        kept.push_back(std::move(each));
    }
    return kept;
}

const asm_instruction *first_unknown(const instruction_list &all, purpose goal)
{
    const auto is_known = [&](const asm_instruction &it) {
        using enum asm_instruction::effect;
        if (it.does == jump)
            return StringRef(it.label).starts_with(goto_label_prefix) ||
                   any_of(all, [&](const asm_instruction &other) {
                       return other.does == label && other.label == it.label;
                   });
        const bool takes_a_label = any_of(all, [&](const asm_instruction &other) {
            return other.does == label && StringRef(it.text).contains(other.label + "(");
        });
        return asm_rewriter::knows(it) && !takes_a_label &&
               (goal != purpose::sim || is_contained({none, label, pause, nop}, it.does));
    };
    const auto found = find_if_not(all, is_known);
    return found != all.end() ? &*found : nullptr;
}

// What the checker need not see stays as it was written, or goes if it only passes time.
void keep(CallBase &call, purpose goal, const instruction_list &all)
{
    hook_builder hooks(call, goal);
    for (const asm_instruction &each : all) {
        if (each.does == asm_effect::pause || each.does == asm_effect::nop)
            hooks.idle(each.does == asm_effect::pause ? hook_builder::delay::pause
                                                      : hook_builder::delay::cycle);
    }
    if (call.use_empty() && call.arg_empty() && !has_any(all, {asm_effect::none, asm_effect::jump}))
        erase(call);
}

void rewrite(CallBase &call, purpose goal, const instruction_list &all,
             const placed_assembly &placed)
{
    hook_builder hooks(call, goal);
    if (has_operation(all) && !clobbers_memory(call))
        hooks.hook("remark",
                   {hooks.CreateGlobalString("has no \"memory\" clobber, so orders nothing")});
    asm_rewriter rewriter(*call.getFunction(), goal, clobbers_memory(call));
    for (const asm_instruction &each : all)
        rewriter.add(each);

    // A handler keeps every other register.
    std::string constraints =
        placed.constraints + (placed.constraints.empty() ? "" : ",") + "~{st}";
    for (char number = '1'; number <= '7'; ++number)
        constraints += std::string(",~{st(") + number + ")}";
    if (!clobbers_memory(call))
        constraints += ",~{memory}";
    call.setCalledOperand(InlineAsm::get(call.getFunctionType(), placed.prologue + rewriter.text(),
                                         constraints, /*hasSideEffects=*/true));
}

// `barriers` gets the hook of one that is no more than that.
void instrument_x86(CallBase &call, purpose goal, const TargetMachine &machine,
                    SmallVectorImpl<Instruction *> &barriers)
{
    const std::optional<placed_assembly> placed = place_operands(call, goal == purpose::survey);
    const std::optional<instruction_list> decoded =
        placed ? decode(placed->text, machine) : std::nullopt;
    if (!placed || !decoded)
        return deny_assembly(call, goal, assembly_of(call).getAsmString());
    const instruction_list all = without_private_accesses(*decoded, *placed);
    if (const asm_instruction *unknown = first_unknown(all, goal))
        return deny_assembly(call, goal, unknown->text);

    hook_builder hooks(call, goal);
    if (goal == purpose::survey) {
        if (has_any(all, {asm_effect::load, asm_effect::store, asm_effect::update}))
            hooks.hook("site_assembly");
        return erase(call);
    }
    for (const unsigned each : placed->stored_outputs)
        hooks.write(call.getArgOperand(each),
                    hooks.getInt64(hooks.size_of(call.getParamElementType(each))));
    if (has_operation(all))
        hooks.rely_on_x86();
    if (!has_operation(all) && clobbers_memory(call))
        barriers.push_back(hooks.hook("barrier"));

    if (!has_operation(all) && !has_any(all, {asm_effect::store_fence, asm_effect::time_stamp}))
        keep(call, goal, all);
    else if (placed->can_be_rewritten)
        rewrite(call, goal, all, *placed);
    else
        deny_assembly(call, goal, placed->text);
}

// Elsewhere only a pause is known.
void instrument_other(CallBase &call, purpose goal)
{
    const StringRef text = StringRef(assembly_of(call).getAsmString()).trim(" \t\n;");
    if (is_contained({"yield", "nop"}, text))
        keep(call, goal, {{.does = asm_effect::nop}});
    else if (is_contained({"isb", "isb sy"}, text))
        keep(call, goal, {{.does = asm_effect::pause}});
    else if (!text.empty())
        deny_assembly(call, goal, text);
}

} // namespace

void instrument_assembly(Module &code, purpose goal, TargetMachine &machine)
{
    SmallVector<CallBase *> all;
    for (Function &function : code) {
        for (Instruction &each : instructions(function)) {
            if (auto *call = dyn_cast<CallBase>(&each); call != nullptr && call->isInlineAsm())
                all.push_back(call);
        }
    }

    SmallVector<Instruction *> barriers;
    for (CallBase *call : all) {
        if (machine.getTargetTriple().isX86())
            instrument_x86(*call, goal, machine, barriers);
        else
            instrument_other(*call, goal);
    }
    for (Instruction *each : barriers) {
        if (!hook_builder::relies_on_x86(code))
            erase(*each);
    }
}

} // namespace locklab::instrumenter
