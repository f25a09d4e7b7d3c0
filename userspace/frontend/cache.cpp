// SPDX-License-Identifier: GPL-2.0-only
//
// An entry is a file named after the digest of its recipe, and beside it NAME.sum, with the digest
// of its content. A file takes its name only once it is whole. Its time is that of its last use,
// and a process that may yet use it keeps a shared lock on it.
#include "frontend/cache.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <vector>

#include "text/error.hpp"
#include "text/file_line.hpp"
#include "text/words.hpp"

namespace locklab {
namespace {

namespace fs = std::filesystem;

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

std::uintmax_t most_cached_bytes()
{
    constexpr std::uintmax_t usual = 256;
    const char *setting = std::getenv("LOCKLAB_CACHE_MB");
    const auto megabytes = setting != nullptr && *setting != '\0' ? whole_number(setting) : usual;
    if (!megabytes || *megabytes >> 32 != 0)
        throw input_error("LOCKLAB_CACHE_MB should be a number of megabytes, not '{}'", setting);
    return *megabytes << 20;
}

// The lock lasts for as long as this process does.
bool claim(const fs::path &file)
{
    const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    flock(descriptor, LOCK_SH);
    futimens(descriptor, nullptr);
    return true;
}

void remove_unless_claimed(const fs::path &file)
{
    const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (std::error_code gone; flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK) {
        fs::remove(file, gone);
        fs::remove(file.string() + ".sum", gone);
    }
    close(descriptor);
}

// The entries that were used longest ago go first. So does what a killed process left.
void trim_cache(const fs::path &directory)
{
    struct entry {
        fs::path file;
        time_t used;
        std::uintmax_t bytes;
    };
    constexpr time_t day = time_t{24} * 60 * 60;
    constexpr std::uintmax_t block = 4096; // for its sum
    std::vector<entry> all;
    std::error_code gone;
    for (const fs::directory_entry &found : fs::directory_iterator(directory, gone)) {
        const fs::path &each = found.path();
        struct stat status {};
        if (each.extension() == ".sum" || lstat(each.c_str(), &status) != 0)
            continue;
        if (!S_ISDIR(status.st_mode))
            all.push_back(
                {each, status.st_mtime, static_cast<std::uintmax_t>(status.st_size) + block});
        else if (status.st_mtime < time(nullptr) - day)
            fs::remove_all(each, gone);
    }

    std::ranges::sort(all, std::greater(), &entry::used);
    const std::uintmax_t most = most_cached_bytes();
    std::uintmax_t kept = 0;
    for (const entry &each : all) {
        if ((kept += each.bytes) > most)
            remove_unless_claimed(each.file);
    }
}

} // namespace

std::string digest(std::string_view text)
{
    return fmt::format("{:016x}", std::hash<std::string_view>()(text));
}

void save(const fs::path &file, std::string_view text)
{
    if (!(std::ofstream(file) << text << std::flush))
        throw machine_error("cannot write {}: {}", file.string(), describe_errno(errno));
}

scratch_directory::scratch_directory() : name_(cache_directory() / "building-XXXXXX")
{
    if (mkdtemp(name_.data()) == nullptr)
        throw machine_error("cannot make {}: {}", name_, describe_errno(errno));
}

scratch_directory::~scratch_directory()
{
    std::error_code ignored;
    fs::remove_all(name_, ignored);
}

cached_file cached(const std::string &recipe, const char *extension,
                   const std::function<void(const std::string &output)> &make)
{
    const fs::path directory = cache_directory();
    cached_file it{directory / (digest(recipe) + extension)};
    const std::string sum = it.path + ".sum";
    if (claim(it.path) && (it.digest = digest(contents_of(it.path))) == contents_of(sum))
        return it;

    const scratch_directory scratch;
    const std::string made = scratch / (std::string("made") + extension);
    make(made);
    save(scratch / "sum", it.digest = digest(contents_of(made)));
    claim(made);
    std::error_code ignored;
    for (const std::string &each : {it.path, sum}) {
        if (fs::is_directory(each, ignored))
            fs::remove_all(each, ignored);
    }
    fs::rename(made, it.path);
    fs::rename(scratch / "sum", sum);
    trim_cache(directory);
    return it;
}

} // namespace locklab
