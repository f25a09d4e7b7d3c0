// SPDX-License-Identifier: GPL-2.0-only
#include "plugins/compiler.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "kinds/catalog.hpp"
#include "plugins/assembly.hpp"
#include "plugins/cache.hpp"
#include "plugins/imports.hpp"
#include "process/installation.hpp"
#include "process/process.hpp"
#include "text/error.hpp"
#include "text/words.hpp"

namespace locklab {
namespace {

namespace fs = std::filesystem;
using words = std::vector<std::string>;
using source_form = user_source::form;

words operator+(words first, const words &more)
{
    first.insert(first.end(), more.begin(), more.end());
    return first;
}

words compiler_command()
{
    const char *chosen = std::getenv("CXX");
    words command = split(chosen != nullptr && *chosen != '\0' ? chosen : "g++", ' ');
    std::erase(command, "");
    return command;
}

bool is_clang()
{
    return std::ranges::any_of(compiler_command(), [](const std::string &word) {
        return word.find("clang") != std::string::npos;
    });
}

// -fsanitize=thread makes the compiler tell of each access. Its library is not linked: see
// checker/runtime/hooks.cpp. A library that saw it defined would annotate itself. With its
// assertions, libstdc++ has all of std::string in its headers.
words flags_for(product wanted, bool has_methods, const fs::path &plugins)
{
    if (wanted == product::native)
        return {"-O2", "-pthread"};
    const words told =
        words{"-g",           "-fsanitize=thread", "-U__SANITIZE_THREAD__",
              "-fno-builtin", "-U_FORTIFY_SOURCE", "-fno-stack-protector"} +
        (is_clang() ? words{} : words{"-Wno-tsan", "--param=tsan-instrument-func-entry-exit=0"});
    if (wanted == product::sim)
        return told +
               words{"-O1", "-fno-strict-aliasing", "-include", plugins / "entry/simulated.h"} +
               (is_clang() ? words{} : words{"-finline-functions", "-finline-small-functions"});

    const words seen = told +
                       words{"-D_GLIBCXX_ASSERTIONS", "-include", plugins / "entry/prelude.h"} +
                       (is_clang() ? words{"-mllvm", "-tsan-distinguish-volatile"}
                                   : words{"--param=tsan-distinguish-volatile=1"});
    if (wanted == product::survey)
        return seen + words{"-O0", "-w", "-ffunction-sections"} +
               (has_methods ? words{"-fkeep-inline-functions"} : words{});
    // A loop on an ordinary variable must keep reading it. For the inlining, see by_value.hpp.
    return seen +
           (is_clang() ? words{}
                       : words{"-fno-tree-loop-im", "-fno-tree-ch", "-finline-functions",
                               "-finline-small-functions", "--param=max-inline-insns-auto=200"}) +
           words{"-O1", "-ftrivial-auto-var-init=pattern", "-fno-omit-frame-pointer",
                 "-fno-strict-aliasing"};
}

// The harness is compiled behind it.
words words_for_header(const user_source &source, product wanted, const fs::path &root)
{
    constexpr const char *entries[] = {"measured.cpp", "model.cpp", "survey.cpp", "measured.cpp"};
    constexpr const char *platforms[] = {"native", "model", "model", "sim"};
    const char *platform = platforms[static_cast<unsigned>(wanted)];
    return (source.perturbed ? words{"-DLOCKLAB_PERTURBED"} : words{}) +
           words{"-fno-exceptions",
                 "-fno-rtti",
                 "-Werror=return-type",
                 "-I",
                 root / "module/core",
                 "-I",
                 root / "userspace",
                 "-I",
                 root / "userspace/platforms" / platform / "seam",
                 "-include",
                 fs::absolute(source.path),
                 root / "userspace/plugins/entry" / entries[static_cast<unsigned>(wanted)]};
}

words words_for_other(const user_source &source, product wanted, const fs::path &plugins)
{
    const words first =
        (source.perturbed ? words{"-include", plugins / "entry/perturbed.h"} : words{}) +
        words{"-I", plugins / "include"};
    if (source.shape == source_form::c)
        return first +
               words{"-Werror=implicit-function-declaration", "-x", "c", fs::absolute(source.path)};
    if (source.shape == source_form::cxx)
        return first + words{"-x", "c++", fs::absolute(source.path)};

    const std::string &name = source.class_name;
    const std::size_t colon = name.rfind("::", name.find('<'));
    const std::string bare = name.substr(colon != std::string::npos ? colon + 2 : 0);
    return first + words{"-DLOCKLAB_CLASS=" + name, "-DLOCKLAB_CLASS_KIND=" + source.kind,
                         // A small client must be able to fill it.
                         fmt::format("-DLOCKLAB_CLASS_CAPACITY={}",
                                     wanted == product::native || wanted == product::sim ? 64 : 2),
                         fmt::format("-DLOCKLAB_CLASS_NAME=\"{}\"",
                                     find_subject(bare.c_str()) != nullptr ? "your_" + bare : bare),
                         "-include", fs::absolute(source.path), plugins / "entry/class.cpp"};
}

words command_for(const user_source &source, product wanted)
{
    const fs::path root = source_root();
    const fs::path plugins = root / "userspace/plugins";
    const std::string usual = source.shape == source_form::c ? "gnu17" : "gnu++20";
    words command =
        compiler_command() + words{"-std=" + (source.standard.empty() ? usual : source.standard),
                                   "-fPIC", "-fvisibility=hidden", "-S"};
    if (!is_clang()) // puts a macro's errors and operations on the user's line
        command.emplace_back("-ftrack-macro-expansion=0");
#ifdef __x86_64__
    command.emplace_back("-mcx16");
#else
    if (wanted != product::native)
        command.emplace_back("-mtls-dialect=trad");
#endif
    if (source.is_linux)
        command = command +
                  words{"-DLOCKLAB_LINUX", "-I", plugins / "linux", "-I", root / "module/include"};
    return command + source.flags +
           flags_for(wanted,
                     source.shape == source_form::header || source.shape == source_form::as_class,
                     plugins) +
           (source.shape == source_form::header ? words_for_header(source, wanted, root)
                                                : words_for_other(source, wanted, plugins));
}

// The first error with what surrounds it, and then only errors.
std::string start_of(const std::string &diagnostics)
{
    constexpr std::size_t most_lines = 22;
    constexpr std::size_t context = 4;
    constexpr std::size_t widest = 300;
    std::vector<std::string> all;
    std::istringstream text(diagnostics);
    for (std::string line; std::getline(text, line);)
        all.push_back(line.size() > widest ? line.substr(0, widest) + "..." : line);

    const auto is_error = [](const std::string &it) {
        return it.find("error") != std::string::npos;
    };
    const auto first = static_cast<std::size_t>(std::ranges::find_if(all, is_error) - all.begin());
    std::vector<std::string> shown;
    for (std::size_t i = 0; i < all.size() && shown.size() < most_lines; ++i) {
        const bool is_near =
            first == all.size() || (i + context / 2 >= first && i < first + context);
        if (all.size() <= most_lines || is_near || is_error(all[i]))
            shown.push_back(all[i]);
    }
    if (shown.size() < all.size())
        shown.push_back(fmt::format("... and {} more lines", all.size() - shown.size()));
    return fmt::format("{}", fmt::join(shown, "\n"));
}

void run_compiler(const words &command, const user_source &source)
{
    const program_result done = run_program(command);
    if (!done.started)
        throw machine_error("cannot run {} to compile {}: {}. Install g++, or set CXX.", command[0],
                            source.path, done.output);
    if (done.succeeded)
        return;
    const bool wants_linux =
        !source.is_linux && (done.output.find("error: linux/") != std::string::npos ||
                             done.output.find("error: asm/") != std::string::npos);
    throw input_error("{} does not compile:\n{}{}", source.path, start_of(done.output),
                      wants_linux ? "\n`locklab check --linux` has the kernel's headers." : "");
}

void save(const fs::path &file, const std::string &text)
{
    if (!(std::ofstream(file) << text << std::flush))
        throw machine_error("cannot write {}", file.string());
}

// For by_value.hpp.
bool has_dump(product wanted)
{
    return wanted == product::model && !is_clang();
}

words words_for_outputs(product wanted, const std::string &stem)
{
    return (has_dump(wanted) ? words{"-fdump-tree-optimized-lineno-asmname=" + stem + ".tree"}
                             : words{}) +
           words{"-MD", "-MT", "lock", "-MF", stem + ".d", "-o", stem + ".s"};
}

// Where the compiler looks for headers, besides what its command says.
std::string search_paths()
{
    std::string text;
    for (const char *name : {"CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH"}) {
        if (const char *directories = std::getenv(name))
            text += fmt::format("\n{}={} from {}", name, directories, fs::current_path().string());
    }
    return text;
}

std::optional<std::string> compiler_version()
{
    const program_result done = run_program(compiler_command() + words{"--version"});
    return done.started ? std::optional(done.output) : std::nullopt;
}

// The slow step. Nothing of this program's goes into it but the command. Returns the outputs' stem.
std::string compile_to_assembly(const user_source &source, product wanted)
{
    const words command = command_for(source, wanted);
    return cached_outputs({
        .recipe = fmt::format("{}{}", fmt::join(command + words_for_outputs(wanted, ""), "\n"),
                              search_paths()),
        .version = compiler_version(),
        .outputs = has_dump(wanted) ? words{".tree", ".s"} : words{".s"},
        .run =
            [&](const std::string &stem) {
                run_compiler(command + words_for_outputs(wanted, stem), source);
            },
    });
}

// Fits the compiler's outputs to this program, in files of `stem`. Returns the words that link
// them.
words prepare(const std::string &outputs, const std::string &stem, const user_source &source,
              product wanted)
{
    if (wanted == product::native)
        return {outputs + ".s", "-pthread"};
    const std::string text = contents_of(outputs + ".s");
    const std::string dump = contents_of(outputs + ".tree");
    const std::string edited = wanted == product::sim
                                   ? fit_for_simulator(text)
                                   : fit_for_checker(text, calls_by_value(dump, text));
    const std::string assembly = stem + ".s";
    save(assembly, edited);
    if (wanted == product::survey)
        return {assembly, "-Wl,--emit-relocs"};

    const std::string object = stem + ".o";
    const std::string stubs = stem + "-stubs.s";
    run_compiler(compiler_command() + words{"-c", "-o", object, assembly}, source);
    save(stubs,
         wanted == product::sim ? simulator_stubs_for(object, edited) : stubs_for(object, edited));

    // Or a template of the standard library's would be bound to this program's own copy.
    return {object, stubs, "-Wl,-Bsymbolic"};
}

} // namespace

fs::path compile(const user_source &source, product wanted)
{
    const std::string outputs = compile_to_assembly(source, wanted);
    return cached_library(outputs, [&](const std::string &stem) {
        run_compiler(compiler_command() + words{"-shared", "-o", stem + ".so"} +
                         prepare(outputs, stem, source, wanted),
                     source);
    });
}

} // namespace locklab
