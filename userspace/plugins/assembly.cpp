// SPDX-License-Identifier: GPL-2.0-only
#include "plugins/assembly.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>

#include "text/words.hpp"

namespace locklab {
namespace {

#ifdef __x86_64__
constexpr std::string_view comment = "#";
constexpr const char *trap = "andq $-16, %rsp\nleaq 9090f(%rip), %rdi\ncall locklab_unmodelled@PLT";
constexpr std::string_view pauses[] = {"pause", "nop", "rep", "rep nop"};
constexpr std::string_view unseen[] = {"lock",   "mfence", "sfence", "lfence", "rdtsc",
                                       "rdrand", "rdseed", "xbegin", "movnt",  "cmpxchg"};
#else
constexpr std::string_view comment = "//";
constexpr const char *trap = "adrp x0, 9090f\nadd x0, x0, :lo12:9090f\nbl locklab_unmodelled";
constexpr std::string_view pauses[] = {"yield", "nop", "isb", "isb sy"};
constexpr std::string_view unseen[] = {"dmb", "dsb", "ldxr", "ldaxr", "ldar", "stlr", "cas", "swp"};
#endif

// Directives that can stand for an instruction, or change how one is written.
constexpr std::string_view emitters[] = {".byte", ".word", ".long", ".inst", ".intel_syntax"};

bool starts_with_any(std::string_view text, std::span<const std::string_view> starts)
{
    return std::ranges::any_of(starts, [&](std::string_view it) { return text.starts_with(it); });
}

// In lower case, with single spaces and no label.
std::string plainly(std::string_view statement)
{
    std::string text;
    std::istringstream words{std::string(statement)};
    for (std::string word; words >> word;) {
        if (!text.empty() || !word.ends_with(':'))
            text += (text.empty() ? "" : " ") + word;
    }
    std::ranges::transform(text, text.begin(), [](unsigned char it) { return std::tolower(it); });
    return text;
}

bool needs_trap(std::string_view line, bool is_users)
{
    return std::ranges::any_of(split(line, ';'), [&](const std::string &each) {
        const std::string text = plainly(each);
        if (!is_users)
            return starts_with_any(text, unseen) ||
                   (text.starts_with("xchg") && text.find('(') != std::string::npos);
        return text.starts_with('.') ? starts_with_any(text, emitters)
                                     : !text.empty() && std::ranges::count(pauses, text) == 0;
    });
}

} // namespace

std::string with_unmodelled_trapped(const std::string &assembly)
{
    std::string edited;
    std::istringstream lines(assembly);
    bool is_users = false;
    bool is_trapped = false; // nothing can come this far into the block
    for (std::string line; std::getline(lines, line); edited += line + '\n') {
        const std::string_view whole = trim(line);
        if (whole.ends_with("APP") && (whole.starts_with('#') || whole.starts_with(comment))) {
            is_users = !whole.ends_with("NO_APP");
            is_trapped = false;
            continue;
        }
        // GCC puts one APP around several statements, and a line marker before each.
        const std::string_view code = whole.substr(0, whole.find(comment));
        if (whole.starts_with(comment) || whole.starts_with(".glob"))
            is_trapped = false;
        if (is_trapped || (!is_users && (code.starts_with('.') || code.ends_with(':'))) ||
            !needs_trap(code, is_users))
            continue;

        std::string text = plainly(code);
        std::erase_if(text, [](char it) { return it == '"' || it == '\\'; });
        edited += fmt::format("{}\n.pushsection .rodata\n9090: .string \"{}\"\n.popsection\n", trap,
                              text);
        is_trapped = is_users;
    }
    return edited;
}

} // namespace locklab
