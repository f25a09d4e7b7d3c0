// SPDX-License-Identifier: GPL-2.0-only
#include "frontend/imports.hpp"

#include <dlfcn.h>
#include <elf.h>
#include <fmt/core.h>

#include <algorithm>

#include "checker/runtime/real_functions.hpp"
#include "process/debug_info.hpp"
#include "process/installation.hpp"
#include "process/object_file.hpp"
#include "text/file_line.hpp"
#include "text/words.hpp"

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
    return name == "_GLOBAL_OFFSET_TABLE_" || name == "__dso_handle" || model::is_pure(name) ||
           is_data(name) ||
           (begins_with_one_of(name, {"locklab_", "_ZN7locklab", "_ZNK7locklab", "__tsan_"}) &&
            is_exported(name));
}

// What a simulated thread may call as it is, since it neither waits nor touches what is shared.
bool is_harmless(const std::string &name)
{
    return stays(name) ||
           begins_with_one_of(name, {"abort", "ato", "__assert", "__errno_location", "str",
                                     "printf", "fprintf", "snprintf", "puts", "fputs", "fwrite",
                                     "fflush", "perror", "exit", "_ZSt9terminate",
                                     "_ZNSt8ios_base4Init", "_ZSt11_Hash_bytes"});
}

#ifdef __x86_64__
constexpr const char *tail_call = "jmp *\"{}\"@GOTPCREL(%rip)\n";
constexpr const char *pass_text = "leaq 1f(%rip), %rdi\n";
#else
constexpr const char *tail_call = "b \"{}\"\n";
constexpr const char *pass_text = "adrp x0, 1f\nadd x0, x0, :lo12:1f\n";
#endif

std::string label_for(const std::string &name)
{
    return fmt::format(".globl \"{0}\"\n.hidden \"{0}\"\n\"{0}\":\n", name);
}

// An odd pointer to a method would mean a virtual one.
std::string stub(const std::string &name, const std::string &target, const std::string &first = "")
{
    return ".text\n.balign 16\n" + label_for(name) + first + fmt::format(tail_call, target);
}

std::string refusing_stub(const std::string &name, product wanted)
{
    std::string text = demangled(name);
    std::erase_if(text, [](char it) { return it == '"' || it == '\\' || it == '\n'; });
    text = name == "__cxa_allocate_exception"
               ? "throwing an exception"
               : fmt::format("the call of {}{}", text,
                             text.ends_with(')') || text.ends_with(" const") ? "" : "()");
    return stub(name, wanted == product::sim ? "locklab_sim_unmodelled" : "locklab_hook_unmodelled",
                pass_text) +
           fmt::format(".section .rodata\n1: .string \"{}\"\n", text);
}

std::string missing_variable(const std::string &name)
{
    constexpr unsigned room = 1U << 16; // for any of the kernel's structures
    return fmt::format(
        ".section .locklab_missing,\"aw\",%nobits\n.balign 4096\n{0}.type \"{1}\",%object\n"
        ".size \"{1}\",{2}\n.skip {2}\n",
        label_for(name), name, room);
}

// The instrumenter calls a source's memcpy() locklab_hook_memcpy().
std::string without_hook_prefix(const std::string &name)
{
    for (const std::string_view each : {"locklab_hook_", "__tsan_"}) {
        if (name.starts_with(each))
            return name.substr(each.size());
    }
    return name;
}

// Where its calls go instead, if anywhere.
std::string replacement_for(const std::string &name, product wanted)
{
    const std::string bare = without_hook_prefix(name);
    if (wanted == product::sim)
        return is_exported("locklab_sim_" + bare) ? "locklab_sim_" + bare : "";
    return bare != name && is_exported(name) ? "" : model::stand_in_for(bare);
}

bool asks_for_its_compiler(const std::string &file)
{
    const bool is_kernels = std::ranges::any_of(
        std::array{"linux/", "asm", "generated/", "uapi/", "vdso/"}, [&](const char *it) {
            return file.find(std::string("/include/") + it) != std::string::npos;
        });
    if (is_kernels || file.starts_with("/usr/") || is_standard_source(file) ||
        file.starts_with((source_root() / "module/").native()) || is_lent_source(file))
        return false;
    const std::string text = contents_of(file);
    return text.find("__clang_") != std::string::npos || text.find("__GNUC_") != std::string::npos;
}

} // namespace

bool calls_for_streams(const std::string &object)
{
    return std::ranges::any_of(imports_of(object), [](const imported_symbol &it) {
        const std::string name = demangled(it.name);
        return !is_data(it.name) &&
               std::ranges::any_of(std::array{"stream", "basic_ios", "stringbuf"},
                                   [&](const char *part) {
                                       return name.find("std::") != std::string::npos &&
                                              name.find(part) != std::string::npos;
                                   });
    });
}

std::string stubs_for(const std::string &object, product wanted, bool is_instrumented,
                      bool is_linux)
{
    std::string stubs;
    for (const imported_symbol &each : imports_of(object)) {
        const std::string &name = each.name;
        if (name == "main" ||
            (is_instrumented && (name == "memcpy" || name == "memmove" || name == "memset")))
            continue;
        const bool is_real = wanted == product::sim ? is_harmless(name) : stays(name);
        if (name == "__libc_single_threaded") // or shared_ptr would count without atomics
            stubs += ".section .rodata\n" + label_for(name) + ".quad 0\n";
        else if (const std::string other = replacement_for(name, wanted); !other.empty())
            stubs += stub(name, other);
        // What is neither known nor a function may be a variable, which the loader will miss.
        else if (!is_real && (is_exported(name) || (each.is_function && !each.is_weak)))
            stubs += refusing_stub(name, wanted);
        else if (is_linux && !is_real && !each.is_weak && !name.starts_with("locklab_"))
            stubs += missing_variable(name);
    }
    return stubs;
}

std::string exports_table()
{
    return ".weak main, locklab_linux_kernel\n.hidden main\n.data\n.balign 8\n.globl "
           "locklab_library\nlocklab_library:\n"
           ".quad locklab_first_initializer, locklab_end_of_initializers, main\n"
           ".quad locklab_linux_kernel, locklab_first_per_cpu, locklab_end_of_per_cpu\n"
           ".quad locklab_first_missing, locklab_end_of_missing\n"
           ".section .note.GNU-stack,\"\",%progbits\n";
}

std::vector<std::string> assumptions_about(const compiled_source &it)
{
    constexpr const char *cpus = "A program is told that it has 2 CPUs, and a class 8.";
    constexpr const char *signals =
        "A signal makes no call fail with EINTR, and interrupts no other handler.";
    constexpr std::pair<const char *, const char *> sentences[] = {
        {"__tsan_volatile_", "A volatile access is taken for a relaxed atomic one."},
        {"locklab_hook_volatile_", "A volatile access is taken for a relaxed atomic one."},
        {"locklab_relies_on_x86",
         "It has x86 assembly. So that, and each compiler barrier, orders as it does on x86."},
        {"locklab_model_rand", "rand() gives one fixed sequence for each seed."},
        {"locklab_model_sigaction", signals},
        {"locklab_model_signal", signals},
        {"locklab_model_get_nprocs", cpus},
        {"locklab_model_sysconf", cpus},
        {"locklab_model_sched_get", cpus},
        {"locklab_model__ZNSt6thread20hardware", cpus},
        {"locklab_linux_free", "No allocation fails, and none gives out an address twice."},
        {"locklab_model_free", "The heap never fails, and never gives out an address twice."},
        {"locklab_model__Zd", "The heap never fails, and never gives out an address twice."},
    };
    const std::vector<debug_info::symbol> symbols = debug_info(it.library).symbols();
    std::vector<std::string> found;
    for (const auto &sentence : sentences) {
        if (std::ranges::count(found, sentence.second) == 0 &&
            std::ranges::any_of(symbols, [&](const debug_info::symbol &each) {
                return each.raw_name.starts_with(sentence.first);
            }))
            found.emplace_back(sentence.second);
    }
    if (it.why_sanitized.empty() && std::ranges::any_of(it.inputs, asks_for_its_compiler))
        found.emplace_back("It asks which compiler it has, and is checked as Clang compiles it.");
    return found;
}

} // namespace locklab
