// SPDX-License-Identifier: GPL-2.0-only
//
// RECIPE.d lists the sources of the last build, and RECIPE-CONTENT.so is the result.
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
std::string digest_of_sources(const fs::path &dependencies, fs::file_time_type since)
{
    std::string all;
    for (const std::string &name : sources_in(dependencies)) {
        std::error_code problem;
        if (fs::last_write_time(name, problem) > since || problem)
            return "";
        all += digest(contents_of(name));
    }
    return all.empty() ? "" : digest(all);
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

    fs::path operator/(const char *file) const { return fs::path(name_) / file; }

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

fs::path cached_library(const std::string &recipe, const library_builder &build)
{
    const std::string stem = cache_directory() / digest(recipe);
    const std::string known = digest_of_sources(stem + ".d", fs::file_time_type::max());
    if (fs::path library = fmt::format("{}-{}.so", stem, known);
        !known.empty() && fs::exists(library))
        return library;

    // A source that is saved during the build leaves a library that no look-up will find.
    const scratch_directory scratch(fs::path(stem).parent_path());
    const auto began = fs::file_time_type::clock::now();
    build(scratch / "lock.so", scratch / "lock.d");
    fs::path library = fmt::format("{}-{}.so", stem, digest_of_sources(scratch / "lock.d", began));
    fs::rename(scratch / "lock.so", library);
    fs::rename(scratch / "lock.d", stem + ".d");
    return library;
}

} // namespace locklab
