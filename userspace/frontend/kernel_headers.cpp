// SPDX-License-Identifier: GPL-2.0-only
#include "frontend/kernel_headers.hpp"

#include <fmt/format.h>
#include <sys/utsname.h>

#include <algorithm>
#include <filesystem>
#include <optional>

#include "frontend/build_flags.hpp"
#include "frontend/toolchain.hpp"
#include "process/installation.hpp"
#include "process/process.hpp"
#include "text/file_line.hpp"
#include "text/words.hpp"

namespace locklab {
namespace {

namespace fs = std::filesystem;

#ifdef __x86_64__
constexpr const char *arch_include = "arch/x86/include";
#else
constexpr const char *arch_include = "arch/arm64/include";
#endif

// The default first.
constexpr const char *guests[] = {"6.12", "6.1", "latest", "rt", "debug"};

bool is_there(const fs::path &file)
{
    std::error_code unreadable;
    return fs::exists(file, unreadable);
}

bool has_source(const fs::path &tree)
{
    return is_there(tree / "include/linux/kconfig.h") &&
           is_there(tree / arch_include / "asm/processor.h");
}

// A build apart from its source has a link to that, or a Makefile that includes the source's.
std::optional<kernel_headers> built_in(const fs::path &build)
{
    if (!is_there(build / "include/generated/autoconf.h") ||
        !is_there(build / arch_include / "generated"))
        return std::nullopt;
    std::vector<fs::path> sources{build, build / "source", build / "../source"};
    for (const std::string &line : split(contents_of(build / "Makefile"), '\n')) {
        if (constexpr std::string_view word = "include "; line.starts_with(word))
            sources.push_back((build / line.substr(word.size())).parent_path());
    }
    const auto found = std::ranges::find_if(sources, has_source);
    if (found == sources.end())
        return std::nullopt;
    return kernel_headers{fs::canonical(*found), fs::canonical(build)};
}

std::optional<kernel_headers> cached_guest(const std::string &name)
{
    const char *cache = std::getenv("XDG_CACHE_HOME");
    const char *home = std::getenv("HOME");
    for (const fs::path &each : {fs::path(cache != nullptr ? cache : "/"),
                                 fs::path(home != nullptr ? home : "/") / ".cache"}) {
        if (std::optional<kernel_headers> found =
                built_in(each / "locklab" / ("linux-" + name) / "build"))
            return found;
    }
    return std::nullopt;
}

kernel_headers guest_called(const std::string &name)
{
    if (const std::optional<kernel_headers> found = cached_guest(name))
        return *found;
    const program_result done = run_program({source_root() / "scripts/fetch", name});
    const words lines = split(std::string(trim(done.output)), '\n');
    if (const auto found = done.succeeded && !lines.empty() ? built_in(lines.back()) : std::nullopt)
        return *found;
    throw machine_error("--linux needs a kernel's headers, and the {} guest's cannot be fetched. "
                        "Install this kernel's, or name a tree with --kernel.\n{}",
                        name, trim(done.output));
}

kernel_headers usual_kernel()
{
    utsname running{};
    uname(&running);
    if (const auto found = built_in(fs::path("/lib/modules") / running.release / "build"))
        return *found;
    for (const char *each : guests) {
        if (const std::optional<kernel_headers> found = cached_guest(each))
            return *found;
    }
    return guest_called("default");
}

// One that was never configured borrows the generated headers of another.
std::optional<kernel_headers> tree_at(const fs::path &place)
{
    if (std::optional<kernel_headers> found = built_in(place); found || !has_source(place))
        return found;
    return kernel_headers{fs::canonical(place), usual_kernel().build};
}

} // namespace

words kernel_headers::preprocessor_flags() const
{
    const fs::path arch = arch_include;
    words all;
    for (const char *part : {"", "uapi"}) {
        const bool is_uapi = *part != '\0';
        for (const fs::path &each :
             {source / arch / part, build / arch / "generated" / part,
              source / fs::path("include") / part,
              build / fs::path(is_uapi ? "include/generated/uapi" : "include")})
            all = all + words{"-I", each};
    }
    return all;
}

words kernel_headers::compiler_flags() const
{
    words all;
    for (const std::string &root : {source, build}) {
        for (const char *part : {"include", arch_include})
            all.push_back(
                fmt::format("-fdebug-prefix-map={0}/{1}/=/usr/src/linux-headers/{1}/", root, part));
    }
    return all;
}

words kernel_headers::dialect_flags() const
{
    const std::string makefile = contents_of(source + "/Makefile");
    words all{"-fno-strict-overflow"};
    if (makefile.find("-funsigned-char") != std::string::npos)
        all.emplace_back("-funsigned-char");
    if (makefile.find("-fms-extensions") != std::string::npos ||
        makefile.find("CC_MS_EXTENSIONS") != std::string::npos)
        all.emplace_back("-fms-extensions");
    return all;
}

kernel_headers kernel_called(const std::string &name, const words &included)
{
    if (name == "default" || std::ranges::count(guests, name) != 0)
        return guest_called(name);
    if (!name.empty()) {
        if (const std::optional<kernel_headers> found = tree_at(name))
            return *found;
        throw input_error(
            "--kernel {}: that is no kernel's tree or headers for this machine, and no guest: {}",
            name, fmt::join(guests, ", "));
    }
    for (const std::string &each : included) {
        if (const auto found =
                is_there(fs::path(each) / "linux/kconfig.h") ? tree_at(each + "/..") : std::nullopt)
            return *found;
    }
    return usual_kernel();
}

} // namespace locklab
