// SPDX-License-Identifier: GPL-2.0-only
//
// The compiler's built-in functions. One that is not listed here is modelled only if LLVM says that
// it touches no memory and has no other effect.
#include "frontend/instrumenter/intrinsics.hpp"

#include <llvm/IR/IntrinsicsAArch64.h>
#include <llvm/IR/IntrinsicsX86.h>

#include "frontend/instrumenter/hook_builder.hpp"

namespace locklab::instrumenter {

using namespace llvm;

namespace {

enum class treatment : std::uint8_t { unknown, keep, erase };

// `where` is the first lane's address, or has one for each lane. x86 looks at a lane's sign bit.
void access_lanes(hook_builder &hooks, bool writes, Value *where, Value *mask, Type *data)
{
    const auto *lanes = cast<FixedVectorType>(data);
    Type *each = lanes->getElementType();
    for (unsigned i = 0; i < lanes->getNumElements(); ++i) {
        Value *address = where->getType()->isVectorTy() ? hooks.CreateExtractElement(where, i)
                                                        : hooks.CreateConstGEP1_32(each, where, i);
        Value *bytes = hooks.CreateSelect(hooks.CreateIsNeg(hooks.CreateExtractElement(mask, i)),
                                          hooks.getInt64(hooks.size_of(each)), hooks.getInt64(0));
        writes ? hooks.write(address, bytes) : hooks.read(address, bytes);
    }
}

treatment of_memory(hook_builder &hooks, IntrinsicInst &call)
{
    const auto argument = [&](unsigned i) { return call.getArgOperand(i); };
    if (const auto *copy = dyn_cast<MemTransferInst>(&call))
        hooks.read(copy->getRawSource(), copy->getLength());
    if (const auto *fill = dyn_cast<MemIntrinsic>(&call))
        return hooks.write(fill->getRawDest(), fill->getLength()), treatment::keep;

    constexpr unsigned smallest_va_list = 24;
    switch (call.getIntrinsicID()) {
    case Intrinsic::vacopy:
        hooks.read(argument(1), hooks.getInt64(smallest_va_list));
        [[fallthrough]];
    case Intrinsic::vastart:
        hooks.write(argument(0), hooks.getInt64(smallest_va_list));
        break;
    case Intrinsic::masked_load:
    case Intrinsic::masked_gather:
        access_lanes(hooks, false, argument(0), argument(2), call.getType());
        break;
    case Intrinsic::masked_store:
    case Intrinsic::masked_scatter:
        access_lanes(hooks, true, argument(1), argument(3), argument(0)->getType());
        break;
    case Intrinsic::x86_sse2_maskmov_dqu:
        access_lanes(hooks, true, argument(2), argument(1), argument(0)->getType());
        hooks.streaming(true);
        break;
    case Intrinsic::x86_sse3_ldu_dq:
    case Intrinsic::x86_avx_ldu_dq_256:
        hooks.read(argument(0), hooks.getInt64(hooks.size_of(call.getType())));
        break;
    default:
        const StringRef name = call.getCalledFunction()->getName();
        if (name.starts_with("llvm.x86.avx") && name.contains(".maskload."))
            access_lanes(hooks, false, argument(0), argument(1), call.getType());
        else if (name.starts_with("llvm.x86.avx") && name.contains(".maskstore."))
            access_lanes(hooks, true, argument(0), argument(1), argument(2)->getType());
        else
            return treatment::unknown;
    }
    return treatment::keep;
}

treatment of_the_processor(hook_builder &hooks, IntrinsicInst &call)
{
    Type *word = hooks.getInt64Ty();
    switch (call.getIntrinsicID()) {
    case Intrinsic::x86_sse2_mfence:
        return hooks.assembly("mfence"), treatment::erase;
    case Intrinsic::x86_sse2_lfence:
        return hooks.assembly("lfence"), treatment::erase;
    case Intrinsic::x86_sse_sfence:
        return hooks.assembly("sfence"), treatment::erase;
    case Intrinsic::x86_sse2_pause:
    case Intrinsic::aarch64_hint:
    case Intrinsic::aarch64_isb:
        hooks.idle(hook_builder::delay::pause);
        return treatment::erase;
    case Intrinsic::prefetch:
        if (hooks.goal == purpose::sim)
            hooks.hook("prefetch", {call.getArgOperand(0), call.getArgOperand(1)});
        return treatment::erase;
    case Intrinsic::x86_rdtsc:
    case Intrinsic::readcyclecounter:
        call.replaceAllUsesWith(hooks.hook("time_stamp", {}, word));
        return treatment::erase;
    case Intrinsic::x86_rdtscp: {
        Value *both = hooks.CreateInsertValue(PoisonValue::get(call.getType()),
                                              hooks.hook("time_stamp", {}, word), 0);
        Value *cpu = hooks.CreateTrunc(hooks.hook("cpu_number", {}, word), hooks.getInt32Ty());
        call.replaceAllUsesWith(hooks.CreateInsertValue(both, cpu, 1));
        return treatment::erase;
    }
    default:
        return treatment::unknown;
    }
}

treatment of_the_compiler(const IntrinsicInst &call)
{
    switch (call.getIntrinsicID()) {
    case Intrinsic::assume:
    case Intrinsic::experimental_noalias_scope_decl:
    case Intrinsic::invariant_start:
    case Intrinsic::invariant_end:
    case Intrinsic::var_annotation:
        return treatment::erase;
    case Intrinsic::lifetime_start:
    case Intrinsic::lifetime_end:
    case Intrinsic::stacksave:
    case Intrinsic::stackrestore:
    case Intrinsic::vaend:
    case Intrinsic::trap:
    case Intrinsic::debugtrap:
    case Intrinsic::ubsantrap:
    case Intrinsic::annotation:
    case Intrinsic::ptr_annotation:
    case Intrinsic::x86_avx_vzeroupper:
        return treatment::keep;
    case Intrinsic::thread_pointer: // all the checker's threads have the same
        return treatment::unknown;
    case Intrinsic::threadlocal_address: // and only this code's own variables are copied for each
        return cast<GlobalValue>(call.getArgOperand(0))->isDeclaration() ? treatment::unknown
                                                                         : treatment::keep;
    default:
        return isa<ConstrainedFPIntrinsic>(call) || call.doesNotAccessMemory() ? treatment::keep
                                                                               : treatment::unknown;
    }
}

} // namespace

void instrument_intrinsic(IntrinsicInst &call, purpose goal)
{
    hook_builder hooks(call, goal);
    treatment found = of_memory(hooks, call);
    if (found == treatment::unknown)
        found = of_the_processor(hooks, call);
    if (found == treatment::unknown)
        found = of_the_compiler(call);

    if (found == treatment::erase)
        erase(call);
    else if (found == treatment::unknown && call.getIntrinsicID() == Intrinsic::threadlocal_address)
        deny(call, goal, "another library's thread-local " + call.getArgOperand(0)->getName());
    else if (found == treatment::unknown)
        deny(call, goal, "the intrinsic " + call.getCalledFunction()->getName());
}

} // namespace locklab::instrumenter
