// SPDX-License-Identifier: GPL-2.0-only
#pragma once

#include <llvm/Passes/PassBuilder.h>

namespace locklab::instrumenter {

inline void run_passes(llvm::ModulePassManager &passes, llvm::Module &code,
                       llvm::TargetMachine &machine)
{
    llvm::LoopAnalysisManager loops;
    llvm::FunctionAnalysisManager functions;
    llvm::CGSCCAnalysisManager cycles;
    llvm::ModuleAnalysisManager modules;

    llvm::PassBuilder builder(&machine);
    builder.registerModuleAnalyses(modules);
    builder.registerCGSCCAnalyses(cycles);
    builder.registerFunctionAnalyses(functions);
    builder.registerLoopAnalyses(loops);
    builder.crossRegisterProxies(loops, functions, cycles, modules);
    passes.run(code, modules);
}

} // namespace locklab::instrumenter
