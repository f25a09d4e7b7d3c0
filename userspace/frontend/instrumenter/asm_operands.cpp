// SPDX-License-Identifier: GPL-2.0-only
#include "frontend/instrumenter/asm_operands.hpp"

#include <llvm/ADT/StringExtras.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/Module.h>

#include <array>
#include <set>

#include "frontend/instrumenter/privacy.hpp"

namespace locklab::instrumenter {

using namespace llvm;

namespace {

// By the modifiers that ask for them.
constexpr StringLiteral widths = "qkwbh";
using register_names = std::array<StringRef, 5>;

// In the order in which they are given out.
constexpr register_names general_registers[] = {
    {"rsi", "esi", "si", "sil"},      {"rdi", "edi", "di", "dil"},
    {"rcx", "ecx", "cx", "cl", "ch"}, {"rdx", "edx", "dx", "dl", "dh"},
    {"rax", "eax", "ax", "al", "ah"}, {"rbx", "ebx", "bx", "bl", "bh"},
    {"r8", "r8d", "r8w", "r8b"},      {"r9", "r9d", "r9w", "r9b"},
    {"r10", "r10d", "r10w", "r10b"},  {"r11", "r11d", "r11w", "r11b"},
    {"r12", "r12d", "r12w", "r12b"},  {"r13", "r13d", "r13w", "r13b"},
    {"r14", "r14d", "r14w", "r14b"},  {"r15", "r15d", "r15w", "r15b"}};

// Of a constraint such as "{ax}".
const register_names *register_in(StringRef code)
{
    const auto *found = find_if(general_registers, [&](const register_names &each) {
        return code.starts_with("{") && is_contained(each, code.drop_front().drop_back());
    });
    return found != std::end(general_registers) ? found : nullptr;
}

struct operand {
    enum class kind : std::uint8_t { unknown, general, vector, x87, memory, constant, label };

    InlineAsm::ConstraintInfo info;
    std::string written;    // its constraint
    unsigned argument = 0;  // if it has one
    std::uint64_t bits = 0; // of its value

    kind where = kind::unknown;
    const register_names *names = nullptr; // its register, or that of its address
    std::int64_t number = 0;               // a constant, or which vector or x87 register

    bool allows(StringRef letters) const
    {
        return any_of(info.Codes, [&](const std::string &code) {
            return code.size() == 1 && letters.contains(code[0]);
        });
    }
};

class placer {
public:
    placer(const CallBase &call, bool guesses)
        : call_(call), assembly_(*cast<InlineAsm>(call.getCalledOperand())), guesses_(guesses)
    {
        read_constraints();

        // Those that need a high byte have the fewest to choose from.
        for (const bool needs_high_byte : {true, false}) {
            for (operand &each : operands_) {
                if ((each.allows("Q") && !each.allows("rq")) == needs_high_byte)
                    place(each, needs_high_byte);
            }
        }
    }

    std::optional<placed_assembly> result()
    {
        if (assembly_.getDialect() != InlineAsm::AD_ATT || !substitute(assembly_.getAsmString()))
            return std::nullopt;
        std::vector<std::string> all;
        for (const operand &each : operands_)
            all.push_back(each.written);
        append_range(all, clobbers_);
        made_.constraints = join(all, ",");
        return made_;
    }

private:
    void read_constraints()
    {
        SmallVector<StringRef> written;
        SplitString(assembly_.getConstraintString(), written, ",");
        unsigned arguments = 0;
        unsigned results = 0;
        for (auto [info, text] : zip(assembly_.ParseConstraints(), written)) {
            if (info.isMultipleAlternative) {
                info.selectAlternative(0);
                made_.can_be_rewritten = false;
            }
            reserve_registers_of(info);
            if (info.Type == InlineAsm::isClobber) {
                clobbers_.push_back(text.str());
                continue;
            }
            operand &next = operands_.emplace_back(operand{info, text.str(), arguments});
            if (info.Type == InlineAsm::isLabel)
                continue;
            Type *type = info.isIndirect ? call_.getParamElementType(arguments++)
                         : info.hasArg() ? call_.getArgOperand(arguments++)->getType()
                         : call_.getType()->isStructTy()
                             ? call_.getType()->getStructElementType(results++)
                             : call_.getType();
            if (type->isSized())
                next.bits = call_.getModule()->getDataLayout().getTypeStoreSizeInBits(type);
        }
    }

    void reserve_registers_of(const InlineAsm::ConstraintInfo &info)
    {
        for (const std::string &code : info.Codes) {
            taken_.insert(register_in(code));
            if (code == "A")
                taken_.insert({register_in("{ax}"), register_in("{dx}")});
            if (const std::optional<std::int64_t> number = vector_register_in(code))
                taken_vectors_.insert(*number);
        }
    }

    static std::optional<std::int64_t> vector_register_in(StringRef code)
    {
        std::int64_t number = 0;
        if (code.drop_front(std::min<std::size_t>(2, code.size())).starts_with("mm") &&
            !code.drop_front(4).drop_back().getAsInteger(10, number))
            return number;
        return std::nullopt;
    }

    const register_names *free_register(bool needs_high_byte)
    {
        for (const register_names &each : general_registers) {
            if ((!needs_high_byte || !each.back().empty()) && taken_.insert(&each).second)
                return &each;
        }
        return nullptr;
    }

    static void pin(operand &it, const Twine &name)
    {
        it.written =
            (it.written.substr(0, it.written.find_first_not_of("=&*")) + "{" + name + "}").str();
    }

    void place(operand &it, bool needs_high_byte)
    {
        using enum operand::kind;
        const StringRef first = it.info.Codes.front();
        if (it.info.Type == InlineAsm::isLabel) {
            it.where = label;
        } else if (isDigit(first[0])) {
            return; // it shares an output's
        } else if ((it.names = register_in(first)) != nullptr) {
            it.where = general;
        } else if (const std::optional<std::int64_t> fixed = vector_register_in(first)) {
            it.where = vector;
            it.number = *fixed;
        } else if (it.allows("rqQRlp") && !is_immediate(it) &&
                   (it.names = free_register(needs_high_byte)) != nullptr) {
            it.where = general;
            pin(it, it.names->front());
        } else if (it.allows("xv")) {
            it.where = vector;
            while (!taken_vectors_.insert(it.number).second)
                ++it.number;
            pin(it, "xmm" + Twine(it.number));
        } else if (first.starts_with("{st") || it.allows("f")) {
            it.where = x87;
            it.number = first == "{st}" ? 0 : 1;
            made_.can_be_rewritten = false;
        } else if (it.info.isIndirect) {
            it.where = it.allows("moV") ? memory : unknown;
        } else if (it.info.hasArg()) {
            place_constant(it);
        }
        if (it.info.isIndirect && it.where != memory && it.info.Type == InlineAsm::isOutput)
            made_.stored_outputs.push_back(it.argument);
    }

    // Where it could be in a register too, GCC prefers the constant.
    bool is_immediate(const operand &it) const
    {
        const auto *known =
            it.info.hasArg() ? dyn_cast<ConstantInt>(call_.getArgOperand(it.argument)) : nullptr;
        if (known == nullptr || known->getBitWidth() > 64)
            return false;
        const std::int64_t value = known->getSExtValue();
        return (it.allows("ine") && isInt<32>(value)) ||
               (it.allows("Z") && isUInt<31>(std::uint64_t(value))) ||
               (it.allows("I") && isUInt<5>(std::uint64_t(value))) ||
               (it.allows("J") && isUInt<6>(std::uint64_t(value))) ||
               (it.allows("K") && isInt<8>(value));
    }

    void place_constant(operand &it) const
    {
        const auto *known = dyn_cast<ConstantInt>(call_.getArgOperand(it.argument));
        if (known != nullptr && known->getBitWidth() > 64)
            return;
        if (known != nullptr || guesses_)
            it.where = operand::kind::constant;
        it.number = known == nullptr            ? 1
                    : known->getBitWidth() == 1 ? std::int64_t(known->getZExtValue())
                                                : known->getSExtValue();
    }

    // It gets a register only if the text has it.
    std::optional<std::string> address_of(operand &it, std::size_t index)
    {
        if (it.names == nullptr) {
            if ((it.names = free_register(/*needs_high_byte=*/false)) == nullptr)
                return std::nullopt;
            const StringRef name = it.names->front();
            made_.prologue += ("leaq $" + Twine(index) + ", %" + name + "\n").str();
            clobbers_.push_back(("~{" + name + "}").str());
            if (!is_marked_as_shared(call_, it.argument))
                made_.private_bases.push_back(name.upper());
        }
        return ("(%" + it.names->front() + ")").str();
    }

    static std::optional<std::string> name_of(const operand &it, char modifier)
    {
        const char own = it.bits > 32 ? 'q' : it.bits > 16 ? 'k' : it.bits > 8 ? 'w' : 'b';
        if (modifier == 'a')
            return ("(%" + it.names->front() + ")").str();
        const std::size_t width = widths.find(modifier != 0 ? modifier : own);
        if (width == StringRef::npos || (*it.names)[width].empty())
            return std::nullopt;
        return ("%" + (*it.names)[width]).str();
    }

    std::optional<std::string> text_of(std::size_t index, char modifier)
    {
        if (const StringRef code = operands_[index].info.Codes.front(); isDigit(code[0]))
            code.getAsInteger(10, index);
        operand &it = operands_[index];
        switch (it.where) {
        case operand::kind::general:
            return name_of(it, modifier);
        case operand::kind::vector: {
            const bool is_own = modifier == 0;
            const char width = modifier == 'g' || (is_own && it.bits > 256)   ? 'z'
                               : modifier == 't' || (is_own && it.bits > 128) ? 'y'
                                                                              : 'x';
            return ("%" + Twine(width) + "mm" + Twine(it.number)).str();
        }
        case operand::kind::x87:
            return ("%st(" + Twine(it.number) + ")").str();
        case operand::kind::memory: {
            const std::optional<std::string> address = address_of(it, index);
            return address && modifier == 'H' ? "8" + *address : address;
        }
        case operand::kind::constant:
            return (StringRef("cPna").contains(modifier) ? "" : "$") +
                   std::to_string(modifier == 'n' ? -it.number : it.number);
        case operand::kind::label:
            return (goto_label_prefix + Twine(index)).str();
        case operand::kind::unknown:
            break;
        }
        return std::nullopt;
    }

    // What follows a dollar: "3", "{3:k}" or "{:uid}".
    std::optional<std::string> take_operand(StringRef &rest)
    {
        const bool has_braces = rest.consume_front("{");
        const StringRef inside = has_braces ? rest.split('}').first : rest.take_while(isDigit);
        rest = rest.substr(inside.size() + (has_braces ? 1 : 0));
        const auto [digits, modifier] = inside.split(':');
        if (digits.empty() && modifier == "uid")
            return "9999";
        std::size_t index = 0;
        if (digits.getAsInteger(10, index) || index >= operands_.size() || modifier.size() > 1)
            return std::nullopt;
        return text_of(index, modifier.empty() ? '\0' : modifier[0]);
    }

    // Of "$( AT&T $| Intel $)" it takes the first.
    bool substitute(StringRef rest)
    {
        for (;;) {
            const std::size_t dollar = rest.find('$');
            made_.text += rest.take_front(dollar);
            if (dollar == StringRef::npos)
                return true;
            rest = rest.drop_front(dollar + 1);
            if (rest.consume_front("$")) {
                made_.text += '$';
            } else if (rest.consume_front("|")) {
                rest = rest.split("$)").second;
            } else if (!rest.consume_front("(") && !rest.consume_front(")")) {
                const std::optional<std::string> text = take_operand(rest);
                if (!text)
                    return false;
                made_.text += *text;
            }
        }
    }

    const CallBase &call_;
    const InlineAsm &assembly_;
    bool guesses_;
    std::vector<operand> operands_;
    std::vector<std::string> clobbers_;
    std::set<const register_names *> taken_;
    std::set<std::int64_t> taken_vectors_;
    placed_assembly made_;
};

} // namespace

std::optional<placed_assembly> place_operands(const CallBase &assembly, bool guesses)
{
    return placer(assembly, guesses).result();
}

} // namespace locklab::instrumenter
