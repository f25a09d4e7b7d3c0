// SPDX-License-Identifier: GPL-2.0-only
//
//   RECIPE.d, RECIPE.version     the sources and the compiler of the last compilation
//   RECIPE-CONTENT.s and others  its outputs, where CONTENT is a digest of those sources and
//   compiler RECIPE-CONTENT-PROGRAM.so    the library that one build of locklab made of them
//
// A file takes its name only once it is whole, and any may be deleted while locklab is not running.
#include "plugins/cache.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <sstream>
#include <utility>
#include <vector>

#include "text/error.hpp"

namespace locklab {
namespace {

namespace fs = std::filesystem;

std::string digest(const std::string &text)
{
    return fmt::format("{:016x}", std::hash<std::string>()(text));
}

// Undoes make's quoting, and drops the target.
std::vector<std::string> sources_in(const fs::path &dependencies)
{
    const std::string rule = contents_of(dependencies);
    std::vector<std::string> names(1);
    for (std::size_t i = rule.find(':') + 1; i < rule.size(); ++i) {
        const std::string pair = rule.substr(i, 2);
        if (pair == "\\ " || pair == "\\\t" || pair == "\\#" || pair == "$$")
            names.back() += rule[++i];
        else if (pair == "\\\n" || rule[i] == ' ' || rule[i] == '\n')
            names.emplace_back();
        else
            names.back() += rule[i];
    }
    std::erase(names, "");
    return names;
}

// Empty if a source cannot be found, or has changed since `since`.
std::string digest_of_inputs(const std::string &version, const fs::path &dependencies,
                             fs::file_time_type since)
{
    std::string all;
    for (const std::string &name : sources_in(dependencies)) {
        std::error_code problem;
        if (fs::last_write_time(name, problem) > since || problem)
            return "";
        all += digest(name) + digest(contents_of(name));
    }
    return all.empty() ? "" : digest(all + version);
}

// One commit can be built in many ways, so only the file itself tells this program from another.
std::string digest_of_this_program()
{
    struct stat status {};
    if (stat("/proc/self/exe", &status) != 0)
        throw machine_error("cannot read /proc/self/exe: {}", describe_errno(errno));
    return digest(
        fmt::format("{} {} {}", status.st_size, status.st_mtim.tv_sec, status.st_mtim.tv_nsec));
}

// What is in it gets run, so it must be ours alone.
bool is_usable(const fs::path &directory)
{
    std::error_code ignored;
    fs::create_directories(directory.parent_path(), ignored);
    mkdir(directory.c_str(), S_IRWXU);
    struct stat status {};
    return lstat(directory.c_str(), &status) == 0 && S_ISDIR(status.st_mode) &&
           status.st_uid == geteuid() && (status.st_mode & (S_IWGRP | S_IWOTH)) == 0 &&
           access(directory.c_str(), W_OK) == 0;
}

// In a guest, the user's cache is read-only.
fs::path cache_directory()
{
    const auto setting = [](const char *name, const fs::path &fallback) {
        const char *value = std::getenv(name);
        return value != nullptr && *value != '\0' ? fs::absolute(value) : fallback;
    };
    const fs::path usual =
        setting("XDG_CACHE_HOME", setting("HOME", "/") / ".cache") / "locklab/plugins";
    const fs::path spare = setting("TMPDIR", "/tmp") / fmt::format("locklab-plugins-{}", geteuid());
    for (const fs::path &each : {usual, spare}) {
        if (is_usable(each))
            return each;
    }
    throw machine_error("neither {} nor {} is a directory that only you can write", usual.string(),
                        spare.string());
}

class scratch_directory {
public:
    explicit scratch_directory(const fs::path &inside) : name_(inside / "building-XXXXXX")
    {
        if (mkdtemp(name_.data()) == nullptr)
            throw machine_error("cannot write in {}: {}", inside.string(), describe_errno(errno));
    }
    ~scratch_directory()
    {
        std::error_code ignored;
        fs::remove_all(name_, ignored);
    }
    scratch_directory(const scratch_directory &) = delete;
    scratch_directory &operator=(const scratch_directory &) = delete;

    std::string stem() const { return name_ + "/lock"; }

private:
    std::string name_;
};

} // namespace

std::string contents_of(const fs::path &file)
{
    std::ostringstream text;
    text << std::ifstream(file, std::ios::binary).rdbuf();
    return text.str();
}

std::string cached_outputs(const compilation &wanted)
{
    const fs::path directory = cache_directory();
    const std::string recipe = directory / digest(wanted.recipe);
    const std::string version = wanted.version ? *wanted.version : contents_of(recipe + ".version");
    const std::string known = digest_of_inputs(version, recipe + ".d", fs::file_time_type::max());
    std::string stem = fmt::format("{}-{}", recipe, known);
    const auto is_there = [&](const std::string &it) { return fs::exists(stem + it); };
    if (!known.empty() && std::ranges::all_of(wanted.outputs, is_there))
        return stem;

    const scratch_directory scratch(directory);
    const std::string made = scratch.stem();
    const auto began = fs::file_time_type::clock::now();
    wanted.run(made);
    std::ofstream(made + ".version") << wanted.version.value_or("");

    // A source that is saved during the compilation leaves outputs that no look-up will find.
    const std::string content = digest_of_inputs(wanted.version.value_or(""), made + ".d", began);
    stem = fmt::format("{}-{}", recipe, content.empty() ? digest(made) : content);
    for (const std::string &extension : wanted.outputs)
        fs::rename(made + extension, stem + extension);
    for (const char *extension : {".version", ".d"})
        fs::rename(made + extension, recipe + extension);
    return stem;
}

fs::path cached_library(const std::string &outputs, const build_step &link)
{
    fs::path library = fmt::format("{}-{}.so", outputs, digest_of_this_program());
    if (!fs::exists(library)) {
        const scratch_directory scratch(library.parent_path());
        link(scratch.stem());
        fs::rename(scratch.stem() + ".so", library);
    }
    return library;
}

} // namespace locklab
