// SPDX-License-Identifier: GPL-2.0-only
#include "plugins/imports.hpp"

#include <dlfcn.h>
#include <elf.h>
#include <fmt/core.h>

#include <algorithm>

#include "plugins/assembly.hpp"
#include "process/debug_info.hpp"

namespace locklab {
namespace {

bool begins_with_one_of(const std::string &name, std::initializer_list<const char *> starts)
{
    return std::ranges::any_of(starts, [&](const char *it) { return name.starts_with(it); });
}

bool is_exported(const std::string &name)
{
    return dlsym(RTLD_DEFAULT, name.c_str()) != nullptr;
}

bool is_data(const std::string &name)
{
    Dl_info module{};
    Elf64_Sym *symbol = nullptr;
    const void *address = dlsym(RTLD_DEFAULT, name.c_str());
    return address != nullptr &&
           dladdr1(address, &module, reinterpret_cast<void **>(&symbol), RTLD_DL_SYMENT) != 0 &&
           symbol != nullptr && ELF64_ST_TYPE(symbol->st_info) == STT_OBJECT;
}

bool stays(const std::string &name)
{
    constexpr std::string_view pure[] = {"_GLOBAL_OFFSET_TABLE_",
                                         "__dso_handle",
                                         "__dynamic_cast",
                                         "abs",
                                         "labs",
                                         "llabs",
                                         "ffs",
                                         "ffsl",
                                         "sqrt",
                                         "pow",
                                         "log",
                                         "log2",
                                         "exp",
                                         "fabs",
                                         "floor",
                                         "ceil",
                                         "round",
                                         "atoi",
                                         "atol",
                                         "getenv",
                                         "strerror",
                                         "__popcountdi2",
                                         "__udivti3",
                                         "__umodti3",
                                         "__divti3",
                                         "__modti3"};
    return std::ranges::count(pure, name) != 0 || is_data(name) ||
           (begins_with_one_of(name, {"locklab_", "_ZN7locklab", "_ZNK7locklab", "__tsan_"}) &&
            is_exported(name));
}

// Empty if there is none.
std::string model_of(const std::string &name)
{
    if (name.starts_with("_ZSt16__ostream_insertIc"))
        return "locklab_model_ostream_insert";
    if (begins_with_one_of(name, {"_ZNSo", "_ZStlsI", "_ZSt4endl", "_ZSt5flush",
                                  "_ZNKSt5ctypeIcE13_M_widen_init"}))
        return "locklab_model_ostream";
    return is_exported("locklab_model_" + name) ? "locklab_model_" + name : "";
}

// What a simulated thread may call as it is, since it neither waits nor touches what is shared.
bool is_harmless(const std::string &name)
{
    return stays(name) ||
           begins_with_one_of(name, {"abort", "__assert", "__errno_location", "str", "printf",
                                     "fprintf", "snprintf", "puts", "fputs", "fwrite", "fflush",
                                     "perror", "exit", "_ZSt9terminate", "_ZNSt8ios_base4Init",
                                     "_ZSt11_Hash_bytes", "__gxx_personality", "_Unwind_Resume"});
}

constexpr const char *stub_start =
    ".text\n.balign 16\n"; // an odd pointer to a method means a virtual one
constexpr const char *stack_note = ".section .note.GNU-stack,\"\",%progbits\n";

std::string label_for(const std::string &name)
{
    return fmt::format(".globl {0}\n.hidden {0}\n{0}:\n", name);
}

// Or shared_ptr would count without atomics.
constexpr const char *single_threaded = "__libc_single_threaded";

std::string never_single_threaded()
{
    return ".section .rodata\n" + label_for(single_threaded) + ".quad 0\n";
}

std::string words_for(const debug_info::symbol &function)
{
    if (function.raw_name.starts_with("__tsan_atomic128"))
        return "an atomic of 16 bytes";
    if (function.raw_name == "__cxa_allocate_exception")
        return "throwing an exception";
    std::string name = function.name;
    std::erase_if(name, [](char it) { return it == '"' || it == '\\'; });
    return fmt::format("the call of {}{}", name,
                       name.ends_with(')') || name.ends_with(" const") ? "" : "()");
}

} // namespace

std::string stubs_for(const std::filesystem::path &object, const std::string &assembly)
{
    std::string stubs;
    const char *main = "0";
    for (const debug_info::symbol &each : debug_info(object).symbols()) {
        const std::string &name = each.raw_name;
        const std::string label = label_for(name);
        if (each.address != debug_info::undefined)
            main = name == "main" ? "main" : main;
        else if (name == single_threaded)
            stubs += never_single_threaded();
        else if (const std::string model = model_of(name); !model.empty())
            stubs += stub_start + label + jump_to(model);
        // What is neither known nor called may be a variable, which the loader will miss.
        else if (!stays(name) && (is_exported(name) || is_called(name, assembly)))
            stubs += stub_start + label + jump_to_unmodelled(words_for(each));
    }
    return stubs + fmt::format(".section {0},\"aw\"\n.balign 8\n"
                               ".data\n.balign 8\n.globl locklab_library\nlocklab_library:\n"
                               ".quad __start_{0}, __stop_{0}, {1}\n{2}",
                               initializers_section, main, stack_note);
}

std::string simulator_stubs_for(const std::filesystem::path &object, const std::string &assembly)
{
    std::string stubs;
    for (const debug_info::symbol &each : debug_info(object).symbols()) {
        const std::string &name = each.raw_name;
        if (each.address != debug_info::undefined)
            continue;
        if (name == single_threaded)
            stubs += never_single_threaded();
        else if (is_exported("locklab_sim_" + name))
            stubs += stub_start + label_for(name) + jump_to("locklab_sim_" + name);
        else if (!is_harmless(name) && (is_exported(name) || is_called(name, assembly)))
            stubs +=
                stub_start + label_for(name) + for_simulator(jump_to_unmodelled(words_for(each)));
    }
    return stubs + stack_note;
}

std::vector<std::string> assumptions_about(const std::filesystem::path &library)
{
    constexpr std::pair<const char *, const char *> sentences[] = {
        {"__tsan_volatile_", "A volatile access is taken for a relaxed atomic one."},
        {"locklab_model_rand", "rand() gives each thread one fixed sequence."},
        {"locklab_model_free", "The heap never fails, and never gives out an address twice."},
        {"locklab_model__Zd", "The heap never fails, and never gives out an address twice."},
    };
    const std::vector<debug_info::symbol> symbols = debug_info(library).symbols();
    std::vector<std::string> found;
    for (const auto &sentence : sentences) {
        if (std::ranges::count(found, sentence.second) == 0 &&
            std::ranges::any_of(symbols, [&](const debug_info::symbol &it) {
                return it.raw_name.starts_with(sentence.first);
            }))
            found.emplace_back(sentence.second);
    }
    return found;
}

} // namespace locklab
