// SPDX-License-Identifier: GPL-2.0-only
#include "plugins/compiler.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <future>

#include "locklab.h"
#include "plugins/assembly.hpp"
#include "plugins/cache.hpp"
#include "process/installation.hpp"
#include "process/process.hpp"
#include "text/error.hpp"
#include "text/words.hpp"

namespace locklab {
namespace {

namespace fs = std::filesystem;
using words = std::vector<std::string>;

enum class product : std::uint8_t { native, model, survey };

words compiler_command()
{
    const char *chosen = std::getenv("CXX");
    words command = split(chosen != nullptr && *chosen != '\0' ? chosen : "g++", ' ');
    std::erase(command, "");
    return command;
}

words operator+(words first, const words &more)
{
    first.insert(first.end(), more.begin(), more.end());
    return first;
}

// For the model, -fsanitize=thread makes the compiler tell of accesses that are not atomic.
// Its library is not linked: see platforms/model/hooks.cpp.
words flags_for(product wanted, const fs::path &entries)
{
    if (wanted == product::native)
        return {"-O2"};
    const words seen{"-fno-builtin", "-U_FORTIFY_SOURCE", "-include", entries / "prelude.h"};
    if (wanted == product::survey)
        return seen + words{"-O0", "-g", "-w", "-fkeep-inline-functions", "-ffunction-sections"};
    return seen + words{"-O1", "-g1", "-fsanitize=thread", "-ftrivial-auto-var-init=pattern",
                        "-fno-omit-frame-pointer"};
}

words link_flags_for(product wanted)
{
    if (wanted == product::native)
        return {};
    return {wanted == product::survey
                ? "-Wl,--emit-relocs"
                : "-Wl,--wrap=memset,--wrap=memcpy,--wrap=memmove,--wrap=bzero"};
}

words command_for(const fs::path &header, product wanted, const words &flags)
{
    words command = compiler_command() +
                    words{"-std=gnu++20",       "-fPIC",     "-fvisibility=hidden",
                          "-fno-exceptions",    "-fno-rtti", "-fno-threadsafe-statics",
                          "-Werror=return-type"} +
                    flags;
    if (command.front() == "g++") // puts LOCKLAB_LOCK's errors on the user's line, with no notes
        command = command +
                  words{"-ftrack-macro-expansion=0", "--param=tsan-instrument-func-entry-exit=0"};
#ifdef __x86_64__
    command.emplace_back("-mcx16");
#endif
    constexpr const char *sources[] = {"native.cpp", "model.cpp", "survey.cpp"};
    const fs::path root = source_root();
    const fs::path entries = root / "userspace/plugins/entry";
    return command + flags_for(wanted, entries) +
           words{"-I",
                 root / "module/core",
                 "-I",
                 root / "userspace",
                 "-I",
                 root / "userspace/platforms" / (wanted == product::native ? "native" : "model") /
                     "seam",
                 "-include",
                 header,
                 "-S",
                 entries / sources[static_cast<unsigned>(wanted)]};
}

void run_compiler(const words &command, const std::string &header)
{
    const program_result done = run_program(command);
    if (!done.started)
        throw machine_error("cannot run {} to compile {}: {}. Install g++, or set CXX.", command[0],
                            header, done.output);
    if (!done.succeeded)
        throw input_error("{} does not compile:\n{}", header, trim(done.output));
}

fs::path compile(const std::string &header, product wanted, const words &flags)
{
    const words command = command_for(fs::absolute(header), wanted, flags);
    const auto build = [&](const fs::path &library, const fs::path &dependencies) {
        const fs::path assembly = fs::path(library).replace_extension("s");
        run_compiler(command + words{"-MMD", "-MT", "lock", "-MF", dependencies, "-o", assembly},
                     header);
        if (wanted != product::native) {
            const std::string edited = with_unmodelled_trapped(contents_of(assembly));
            if (!(std::ofstream(assembly) << edited << std::flush))
                throw machine_error("cannot write {}", assembly.string());
        }
        run_compiler(compiler_command() + link_flags_for(wanted) +
                         words{"-shared", "-o", library, assembly},
                     header);
    };
    return cached_library(fmt::format("{}", fmt::join(command, "\n")), build);
}

} // namespace

bool names_a_header(const std::string &operand)
{
    return operand.find_first_of("./") != std::string::npos;
}

fs::path compile_header(const std::string &header, std::uint32_t platform, const words &flags)
{
    if (access(header.c_str(), R_OK) != 0)
        throw input_error("cannot read {}: {}", header, describe_errno(errno));
    if (!fs::is_regular_file(header))
        throw input_error("{} is not a file", header);

    if (platform != LOCKLAB_ON_MODEL)
        return compile(header, product::native, flags);

    // Meanwhile, for compile_survey() to find. Its errors are those of the other.
    const std::future<fs::path> survey = std::async(compile_survey, header, flags);
    return compile(header, product::model, flags);
}

fs::path compile_survey(const std::string &header, const words &flags)
{
    return compile(header, product::survey, flags);
}

void *load_entry(const fs::path &library, const std::string &header, std::uint32_t platform)
{
    void *loaded = dlopen(library.c_str(), RTLD_NOW);
    std::size_t thread_storage = 0;
    if (loaded != nullptr && platform == LOCKLAB_ON_MODEL &&
        dlinfo(loaded, RTLD_DI_TLS_MODID, &thread_storage) == 0 && thread_storage != 0)
        throw input_error("{} uses thread_local, which neither the checker nor the kernel has; "
                          "keep each contender's state in a `struct node`",
                          header);
    if (loaded != nullptr)
        return dlsym(loaded, "locklab_plugin_entry");
    const std::string why = dlerror();
    if (why.find("__tsan_atomic") != std::string::npos)
        throw input_error("{} uses std::atomic or an atomic builtin, which the checker cannot see; "
                          "use locklab::atomic and locklab::fence",
                          header);
    throw input_error("{} cannot be loaded: {}", header, why);
}

} // namespace locklab
