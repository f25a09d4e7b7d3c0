// SPDX-License-Identifier: GPL-2.0-only
#include "process/output_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <filesystem>
#include <set>
#include <utility>

#include "text/error.hpp"

namespace locklab {
namespace {

namespace fs = std::filesystem;

std::set<std::string> drafts; // of this process, whether or not they are still there

// A copy of a descriptor by which this process already writes there, or -1.
int existing_writer(const std::string &path)
{
    std::error_code ignored;
    for (const auto &each : fs::directory_iterator("/proc/self/fd", ignored)) {
        const int descriptor = std::stoi(each.path().filename());
        if (fs::equivalent(each, path, ignored) &&
            (fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY)
            return fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
    }
    return -1;
}

} // namespace

output_file::output_file(std::string path) : path_(std::move(path))
{
    std::error_code ignored;
    const fs::file_status status = fs::status(path_, ignored);
    if (path_ == "-") {
        stream_ = fdopen(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0), "w");
    } else if (path_.empty() || (fs::exists(status) && !fs::is_regular_file(status))) {
        stream_ = std::fopen(path_.c_str(), "we");
    } else if (const int writer = existing_writer(path_); writer >= 0) {
        stream_ = fdopen(writer, "w"); // as in `-o /dev/stdout >>log`, which must keep the log
    } else {
        if (fs::exists(status))
            path_ = fs::canonical(path_); // keep a link, and replace what it points to
        draft_ = fmt::format("{}.{}.part", path_, getpid());
        stream_ = std::fopen(draft_.c_str(), "wxe");
        if (stream_ != nullptr)
            drafts.insert(draft_);
        if (stream_ != nullptr && fs::exists(status))
            fs::permissions(draft_, status.permissions(), ignored);
    }
    if (stream_ == nullptr)
        throw input_error("cannot write '{}': {}", path_, describe_errno(errno));
}

output_file::~output_file()
{
    if (stream_ != nullptr)
        static_cast<void>(std::fclose(stream_));
    if (!draft_.empty())
        unlink(draft_.c_str());
}

void output_file::discard_drafts()
{
    for (const std::string &each : drafts)
        unlink(each.c_str());
}

void output_file::write(std::string_view text)
{
    if (std::fwrite(text.data(), 1, text.size(), stream_) != text.size())
        throw machine_error("cannot write '{}': {}", path_, describe_errno(errno));
}

void output_file::commit()
{
    if (std::fclose(std::exchange(stream_, nullptr)) != 0 ||
        (!draft_.empty() && std::rename(draft_.c_str(), path_.c_str()) != 0))
        throw machine_error("cannot write '{}': {}", path_, describe_errno(errno));
    draft_.clear();
}

} // namespace locklab
