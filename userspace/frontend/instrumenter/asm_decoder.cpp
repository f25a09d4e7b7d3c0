// SPDX-License-Identifier: GPL-2.0-only
#include "frontend/instrumenter/asm_decoder.hpp"

#include <llvm/ADT/StringExtras.h>
#include <llvm/ADT/StringSwitch.h>
#include <llvm/MC/MCContext.h>
#include <llvm/MC/MCExpr.h>
#include <llvm/MC/MCInst.h>
#include <llvm/MC/MCInstPrinter.h>
#include <llvm/MC/MCInstrInfo.h>
#include <llvm/MC/MCObjectFileInfo.h>
#include <llvm/MC/MCParser/MCAsmParser.h>
#include <llvm/MC/MCParser/MCTargetAsmParser.h>
#include <llvm/MC/MCRegisterInfo.h>
#include <llvm/MC/MCStreamer.h>
#include <llvm/MC/MCSubtargetInfo.h>
#include <llvm/MC/MCSymbol.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Support/SourceMgr.h>

namespace locklab::instrumenter {

using namespace llvm;

namespace {

using effect = asm_instruction::effect;

// An operand in memory is five of an MCInst's.
enum address_part : std::uint8_t { base, scale, index, displacement, segment, address_parts };

// LLVM gives these an effect that it does not describe.
effect effect_by_name(StringRef mnemonic)
{
    return StringSwitch<effect>(mnemonic)
        .Case("pause", effect::pause)
        .Case("nop", effect::nop)
        .Case("mfence", effect::full_fence)
        .Case("sfence", effect::store_fence)
        .Case("lfence", effect::load_fence)
        .Cases("rdtsc", "rdtscp", effect::time_stamp)
        .Cases("lea", "cpuid", "xgetbv", "cld", "vzeroupper", "endbr64", effect::none)
        .Cases("stc", "clc", "cmc", "emms", "wait", "vzeroall", effect::none)
        .Cases("ud2", "int3", "rep", effect::none)
        .StartsWith("prefetch", effect::none)
        .Default(effect::unknown);
}

class recorder final : public MCStreamer {
public:
    recorder(MCContext &context, const TargetMachine &machine)
        : MCStreamer(context), machine_(machine), registers_(*machine.getMCRegisterInfo()),
          att_(printer(0)), intel_(printer(1))
    {}

    std::vector<asm_instruction> found;
    bool has_lock_left() const { return is_locked_; }

    void emitInstruction(const MCInst &it, const MCSubtargetInfo & /*cpu*/) override
    {
        asm_instruction next{.text = print(*att_, it),
                             .mnemonic = StringRef(intel_->getMnemonic(&it).first).trim().str()};
        if (next.mnemonic == "lock") {
            is_locked_ = true;
            return;
        }
        next.is_locked = std::exchange(is_locked_, false) || next.text.starts_with("lock ");
        if (next.is_locked && !next.text.starts_with("lock "))
            next.text.insert(0, "lock ");
        if (is_in_code())
            classify(it, next);
        if (next.does == effect::nop && !found.empty() && found.back().mnemonic == "rep") {
            found.pop_back();
            next.text.insert(0, "rep ");
        }
        if (next.text == "rep nop")
            next.does = effect::pause;
        found.push_back(std::move(next));
    }

    void emitLabel(MCSymbol *symbol, SMLoc place) override
    {
        MCStreamer::emitLabel(symbol, place);
        if (is_in_code() && symbol != getCurrentSectionOnly()->getBeginSymbol())
            found.push_back({.does = effect::label, .label = symbol->getName().str()});
    }

    void emitBytes(StringRef /*data*/) override { emit_data(); }
    void emitValueImpl(const MCExpr * /*value*/, unsigned /*size*/, SMLoc /*place*/) override
    {
        emit_data();
    }
    void emitFill(const MCExpr & /*bytes*/, std::uint64_t /*value*/, SMLoc /*place*/) override
    {
        emit_data();
    }
    void emitFill(const MCExpr & /*count*/, std::int64_t /*size*/, std::int64_t /*value*/,
                  SMLoc /*place*/) override
    {
        emit_data();
    }

    bool emitSymbolAttribute(MCSymbol * /*symbol*/, MCSymbolAttr /*what*/) override { return true; }
    void emitCommonSymbol(MCSymbol * /*symbol*/, std::uint64_t /*size*/, Align /*to*/) override {}
    void emitZerofill(MCSection * /*section*/, MCSymbol * /*symbol*/, std::uint64_t /*size*/,
                      Align /*to*/, SMLoc /*place*/) override
    {}

private:
    std::unique_ptr<MCInstPrinter> printer(unsigned dialect) const
    {
        return std::unique_ptr<MCInstPrinter>(machine_.getTarget().createMCInstPrinter(
            machine_.getTargetTriple(), dialect, *machine_.getMCAsmInfo(),
            *machine_.getMCInstrInfo(), registers_));
    }

    std::string print(MCInstPrinter &dialect, const MCInst &it) const
    {
        std::string text;
        raw_string_ostream stream(text);
        dialect.printInst(&it, 0, "", *machine_.getMCSubtargetInfo(), stream);
        SmallVector<StringRef> words;
        SplitString(text, words);
        return join(words, " ");
    }

    std::string print(const MCOperand &it) const
    {
        if (it.isReg())
            return it.getReg() != 0 ? "%" + StringRef(registers_.getName(it.getReg())).lower() : "";
        std::string text = it.isImm() ? std::to_string(it.getImm()) : "";
        if (raw_string_ostream stream(text); it.isExpr())
            it.getExpr()->print(stream, machine_.getMCAsmInfo());
        return text;
    }

    unsigned register_called(StringRef name) const
    {
        unsigned number = 1;
        while (registers_.getName(number) != name)
            ++number;
        return number;
    }

    bool is_in_code() const
    {
        return getCurrentSection() ==
               MCSectionSubPair(getContext().getObjectFileInfo()->getTextSection(), 0);
    }

    // It may stand for any instruction.
    void emit_data()
    {
        if (is_in_code())
            found.push_back({.text = ".byte"});
    }

    void classify(const MCInst &it, asm_instruction &into)
    {
        const MCInstrDesc &facts = machine_.getMCInstrInfo()->get(it.getOpcode());
        const auto is_memory = [](const MCOperandInfo &each) {
            return each.OperandType == MCOI::OPERAND_MEMORY;
        };
        const auto parts = count_if(facts.operands(), is_memory);
        const bool only_computes = into.mnemonic == "div" || into.mnemonic == "idiv" ||
                                   into.mnemonic.starts_with("cmpxchg") ||
                                   (into.mnemonic.starts_with('f') && parts == 0); // x87's
        if (facts.hasDefOfPhysReg(it, register_called("RSP"), registers_) ||
            (into.does = effect_by_name(into.mnemonic)) != effect::unknown ||
            (facts.hasUnmodeledSideEffects() && !only_computes) || facts.isCall() ||
            facts.isReturn() || facts.isIndirectBranch())
            return;

        if (facts.isBranch() && parts == 0) {
            into.does = effect::jump;
            into.label = print(it.getOperand(0));
        } else if (parts == 0) {
            into.does = facts.mayLoad() || facts.mayStore() ? effect::unknown : effect::none;
        } else if (parts == address_parts && (facts.mayLoad() || facts.mayStore()) &&
                   describe_access(
                       it,
                       unsigned(find_if(facts.operands(), is_memory) - facts.operands().begin()),
                       into)) {
            into.does = !facts.mayStore() ? effect::load
                        : facts.mayLoad() ? effect::update
                                          : effect::store;
            into.is_locked = into.is_locked || into.mnemonic == "xchg";
        }
    }

    // False if it is no single access of an atomic's size.
    bool describe_access(MCInst it, unsigned first, asm_instruction &into)
    {
        const auto part = [&](address_part which) -> MCOperand & {
            return it.getOperand(first + which);
        };
        const std::string intel = print(*intel_, it);
        for (const auto &[name, bytes] : {std::pair(" byte ptr", 1U),
                                          {" word ptr", 2U},
                                          {" dword ptr", 4U},
                                          {" qword ptr", 8U},
                                          {" xmmword ptr", 16U}}) {
            if (StringRef(intel).contains(name))
                into.bytes = bytes;
        }
        // Only these move 16 bytes at once, on a processor with AVX.
        const bool is_whole = into.bytes != 16 ||
                              is_contained({"cmpxchg16b", "movdqa", "vmovdqa", "movaps", "vmovaps"},
                                           StringRef(into.mnemonic));
        into.is_ordinary = into.mnemonic == "movnti" ||
                           is_contained({"movdqu", "vmovdqu", "movups", "vmovups", "movntdq"},
                                        StringRef(into.mnemonic));
        const std::string scaled = print(part(index));
        if (into.bytes == 0 || (!is_whole && !into.is_ordinary) || part(segment).getReg() != 0 ||
            StringRef(scaled).contains("mm") || StringRef(intel).contains('{'))
            return false;

        into.base = part(base).getReg() != 0 ? registers_.getName(part(base).getReg()) : "";
        into.address = print(part(displacement)) + "(" + print(part(base)) +
                       (scaled.empty() ? "" : "," + scaled + "," + print(part(scale))) + ")";
        for (unsigned i = 0; i < it.getNumOperands(); ++i) {
            const MCOperand &other = it.getOperand(i);
            if (i - first >= address_parts && other.isReg())
                into.source_register = print(other);
            else if (i - first >= address_parts && other.isImm())
                into.source_constant = other.getImm();
        }

        MCContext &context = getContext();
        part(base).setReg(register_called("RIP"));
        part(scale).setImm(1);
        part(index).setReg(0);
        part(displacement) = MCOperand::createExpr(
            MCSymbolRefExpr::create(context.getOrCreateSymbol(asm_value), context));
        it.setFlags(0);
        into.on_value = print(*att_, it);
        return true;
    }

    const TargetMachine &machine_;
    const MCRegisterInfo &registers_;
    std::unique_ptr<MCInstPrinter> att_;
    std::unique_ptr<MCInstPrinter> intel_;
    bool is_locked_ = false; // by a prefix on its own
};

} // namespace

std::optional<std::vector<asm_instruction>> decode(const std::string &text,
                                                   const TargetMachine &machine)
{
    SourceMgr sources;
    sources.AddNewSourceBuffer(MemoryBuffer::getMemBufferCopy(text + '\n'), SMLoc());
    sources.setDiagHandler([](const SMDiagnostic & /*problem*/, void * /*context*/) {});
    MCContext context(machine.getTargetTriple(), machine.getMCAsmInfo(),
                      machine.getMCRegisterInfo(), machine.getMCSubtargetInfo(), &sources);
    context.setDiagnosticHandler([](const auto &.../*problem*/) {});
    context.setUseNamesOnTempLabels(true);
    const std::unique_ptr<MCObjectFileInfo> sections(
        machine.getTarget().createMCObjectFileInfo(context, /*PIC=*/true));
    context.setObjectFileInfo(sections.get());

    recorder stream(context, machine);
    const std::unique_ptr<MCAsmParser> parser(
        createMCAsmParser(sources, context, stream, *machine.getMCAsmInfo()));
    const std::unique_ptr<MCTargetAsmParser> target(machine.getTarget().createMCAsmParser(
        *machine.getMCSubtargetInfo(), *parser, *machine.getMCInstrInfo(), {}));
    parser->setTargetParser(*target);
    if (parser->Run(/*NoInitialTextSection=*/false, /*NoFinalize=*/true) || stream.has_lock_left())
        return std::nullopt;
    return std::move(stream.found);
}

} // namespace locklab::instrumenter
