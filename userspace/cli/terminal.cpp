// SPDX-License-Identifier: GPL-2.0-only
#include "cli/terminal.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "text/error.hpp"
#include "text/screen.hpp"
#include "text/words.hpp"

namespace locklab {
namespace {

constexpr const char *wipe = "\r\033[K";

bool had_no_stdout = false;

} // namespace

// Otherwise the next file to be opened would take its place. Opened to be read, it still fails a
// write.
void reserve_standard_streams()
{
    for (const int each : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
        if (fcntl(each, F_GETFD) < 0)
            had_no_stdout = open("/dev/null", O_RDONLY) == STDOUT_FILENO || had_no_stdout;
    }
}

bool has_stdout()
{
    return !had_no_stdout;
}

void write_to_stdout(const std::string &text)
{
    if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0)
        throw machine_error("cannot write the results: {}", describe_errno(errno));
}

void write_to_stderr(const std::string &message)
{
    const std::string line =
        fitted(printable_lines("locklab: " + message + '\n'), screen_of(STDERR_FILENO).columns);
    static_cast<void>(std::fputs(line.c_str(), stderr));
}

progress_line::progress_line() : visible_(isatty(STDERR_FILENO) != 0) {}

progress_line::~progress_line()
{
    if (visible_)
        static_cast<void>(std::fputs(wipe, stderr));
}

void progress_line::note(const std::string &text) const
{
    if (visible_)
        static_cast<void>(std::fputs(wipe, stderr));
    write_to_stderr(text);
}

progress progress_line::part(std::size_t index, std::size_t count) const
{
    return [this, index, count](double share, const std::string &doing) {
        constexpr double width = 24;
        const double done =
            (static_cast<double>(index) + std::min(share, 1.0)) / static_cast<double>(count);
        if (visible_) {
            const std::string line =
                fmt::format("{}[{:<{}}] {:3.0f}% {:.44}", wipe,
                            std::string(static_cast<std::size_t>(done * width), '#'),
                            static_cast<int>(width), done * 100, printable(doing));
            static_cast<void>(std::fputs(line.c_str(), stderr));
        }
        return !interrupted();
    };
}

} // namespace locklab
