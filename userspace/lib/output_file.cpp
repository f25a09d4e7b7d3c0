// SPDX-License-Identifier: GPL-2.0-only
#include "lib/output_file.hpp"

#include <unistd.h>

#include <filesystem>
#include <utility>

#include "lib/error.hpp"

namespace locklab {

output_file::output_file(std::string path) : path_(std::move(path))
{
    namespace fs = std::filesystem;
    std::error_code ignored;
    const fs::file_status status = fs::status(path_, ignored);
    if (fs::is_regular_file(status))
        path_ = fs::canonical(path_); // keep a link, and replace what it points to
    if (!path_.empty() && (!fs::exists(status) || fs::is_regular_file(status)))
        draft_ = fmt::format("{}.{}.part", path_, getpid());

    stream_ = draft_.empty() ? std::fopen(path_.c_str(), "we") : std::fopen(draft_.c_str(), "wxe");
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
