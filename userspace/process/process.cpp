// SPDX-License-Identifier: GPL-2.0-only
#include "process/process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <utility>

#include "process/interrupts.hpp"
#include "process/limits.hpp"

namespace locklab {
namespace {

// A child sends any number of these, then a digit for its exit code, then its text.
constexpr char sign_of_life = '.';

class pipe_ends {
public:
    pipe_ends()
    {
        if (pipe2(ends_.data(), O_CLOEXEC) != 0)
            throw machine_error("cannot make a pipe: {}", describe_errno(errno));
    }
    ~pipe_ends()
    {
        close(ends_[0]);
        close_writer();
    }
    pipe_ends(const pipe_ends &) = delete;
    pipe_ends &operator=(const pipe_ends &) = delete;

    int writer() const { return ends_[1]; }

    void close_writer()
    {
        if (ends_[1] >= 0)
            close(std::exchange(ends_[1], -1));
    }

    void send(std::string_view text) const
    {
        for (ssize_t sent = 0; !text.empty() && (sent >= 0 || errno == EINTR);) {
            sent = write(ends_[1], text.data(), text.size());
            text.remove_prefix(sent > 0 ? static_cast<std::size_t>(sent) : 0);
        }
    }

    // Waits at most a heartbeat_period. False at the end.
    bool receive(std::string &into) const
    {
        pollfd wanted{.fd = ends_[0], .events = POLLIN};
        if (poll(&wanted, 1, static_cast<int>(heartbeat_period.count())) <= 0)
            return true;
        std::array<char, 4096> bytes{};
        const ssize_t got = read(ends_[0], bytes.data(), bytes.size());
        into.append(bytes.data(), got > 0 ? static_cast<std::size_t>(got) : 0);
        return got != 0;
    }

private:
    std::array<int, 2> ends_{};
};

int wait_for(pid_t child)
{
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }
    return status;
}

[[noreturn]] void be_child(const isolated_work &work, const pipe_ends &link)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_DUMPABLE, 0);
    dup2(STDERR_FILENO, STDOUT_FILENO); // whatever it prints is not a result

    auto code = exit_code::fine;
    std::string text;
    try {
        text = work([&] { link.send({&sign_of_life, 1}); });
    } catch (const error &problem) {
        code = problem.code();
        text = problem.what();
    } catch (const std::bad_alloc &) {
        code = exit_code::machine;
        text = out_of_memory().what();
    } catch (const std::exception &problem) {
        code = exit_code::machine;
        text = problem.what();
    }
    link.send(std::to_string(static_cast<int>(code)) + text);
    static_cast<void>(std::fflush(stdout));
    _exit(0);
}

} // namespace

program_result run_program(const std::vector<std::string> &words)
{
    std::vector<char *> pointers(words.size() + 1);
    for (std::size_t i = 0; i < words.size(); ++i)
        pointers[i] = const_cast<char *>(words[i].c_str());

    pipe_ends link;
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, link.writer(), STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, link.writer(), STDERR_FILENO);
    posix_spawnattr_t in_its_own_group;
    posix_spawnattr_init(&in_its_own_group);
    posix_spawnattr_setflags(&in_its_own_group, POSIX_SPAWN_SETPGROUP);
    pid_t child = 0;
    const int problem =
        posix_spawnp(&child, pointers[0], &actions, &in_its_own_group, pointers.data(), environ);
    posix_spawnattr_destroy(&in_its_own_group);
    posix_spawn_file_actions_destroy(&actions);
    if (problem != 0)
        return {.output = describe_errno(problem)};

    link.close_writer();
    program_result result{.started = true};
    while (!interrupted() && link.receive(result.output)) {
    }
    if (interrupted()) {
        kill(-child, SIGTERM); // so that a compiler removes its temporary files
        link.receive(result.output);
        kill(-child, SIGKILL);
    }
    result.succeeded = wait_for(child) == 0;
    if (interrupted())
        throw machine_error("interrupted");
    return result;
}

isolated_result run_isolated(const isolated_work &work, std::chrono::nanoseconds patience,
                             const heartbeat &beat)
{
    using ending = isolated_result::ending;

    pipe_ends link;
    const pid_t child = fork();
    if (child < 0)
        throw machine_error("cannot start a process: {}", describe_errno(errno));
    if (child == 0)
        be_child(work, link);
    link.close_writer();

    // Silence is counted in polls, so that Ctrl-Z does not add to it.
    ending how = ending::returned;
    std::string text;
    for (std::chrono::nanoseconds silence{}; how == ending::returned && link.receive(text);) {
        silence = text.empty() ? silence + heartbeat_period : silence.zero();
        text.erase(0, text.find_first_not_of(sign_of_life));
        if (!beat())
            how = ending::stopped;
        else if (silence > patience)
            how = ending::hung;
    }
    if (how != ending::returned)
        kill(child, SIGKILL);

    const int status = wait_for(child);
    if (how != ending::returned)
        return {how};
    if (WIFSIGNALED(status)) {
        const char *name = sigabbrev_np(WTERMSIG(status));
        return {ending::died, fmt::format("crashes with SIG{}", name != nullptr ? name : "RT")};
    }
    if (status != 0 || text.empty())
        return {ending::died, fmt::format("exits with {}", WEXITSTATUS(status))};
    if (text[0] != '0')
        throw error(static_cast<exit_code>(text[0] - '0'), text.substr(1));
    return {ending::returned, text.substr(1)};
}

} // namespace locklab
