// SPDX-License-Identifier: GPL-2.0-only
#include "plugins/compiler.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "locklab.h"
#include "plugins/cache.hpp"
#include "process/installation.hpp"
#include "process/process.hpp"
#include "text/error.hpp"
#include "text/words.hpp"

namespace locklab {
namespace {

namespace fs = std::filesystem;
using words = std::vector<std::string>;

// For the model, -fsanitize=thread makes the compiler tell of accesses that are not atomic.
// Its library is not linked: see entry/model.cpp.
words command_for(const fs::path &header, std::uint32_t platform, const words &flags)
{
    const char *chosen = std::getenv("CXX");
    words command = split(chosen != nullptr && *chosen != '\0' ? chosen : "g++", ' ');
    std::erase(command, "");
    const auto add = [&](const words &more) {
        command.insert(command.end(), more.begin(), more.end());
    };

    const fs::path root = source_root();
    const bool model = platform == LOCKLAB_ON_MODEL;
    add({"-std=gnu++20", "-fPIC", "-fvisibility=hidden", "-fno-exceptions", "-fno-rtti",
         "-fno-threadsafe-statics", "-Werror=return-type"});
    add(flags);
    if (command.front() == "g++") // puts LOCKLAB_LOCK's errors on the user's line, with no notes
        add({"-ftrack-macro-expansion=0"});
#ifdef __x86_64__
    add({"-mcx16"});
#endif
    add(model ? words{"-O1", "-g1", "-fsanitize=thread", "-ftrivial-auto-var-init=pattern"}
              : words{"-O2"});
    add({"-I", root / "module/core", "-I", root / "userspace", "-I",
         root / "userspace/platforms" / (model ? "model" : "native") / "seam", "-include", header,
         "-c", root / "userspace/plugins/entry" / (model ? "model.cpp" : "native.cpp")});
    return command;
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

    const words command = command_for(fs::absolute(header), platform, flags);
    const auto build = [&](const fs::path &library, const fs::path &dependencies) {
        const fs::path object = fs::path(library).replace_extension("o");
        words compile = command;
        compile.insert(compile.end(), {"-MMD", "-MT", "lock", "-MF", dependencies, "-o", object});
        run_compiler(compile, header);
        words link(command.begin(), std::ranges::find(command, "-std=gnu++20"));
        link.insert(link.end(), {"-shared", "-o", library, object});
        run_compiler(link, header);
    };
    return cached_library(fmt::format("{}", fmt::join(command, "\n")), build);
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
