// SPDX-License-Identifier: GPL-2.0-only
#include "process/limits.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <exception>

#include "process/output_file.hpp"

namespace locklab {
namespace {

// "; `ulimit -v` allows this process 244 MiB", or nothing if there is no such limit.
std::string limit_in_words(int resource, char flag, bool is_memory)
{
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return "";
    return fmt::format("; `ulimit -{}` allows {}{}", flag, limit.rlim_cur >> (is_memory ? 20 : 0),
                       is_memory ? " MiB" : "");
}

std::string memory_limits()
{
    return limit_in_words(RLIMIT_AS, 'v', true) + limit_in_words(RLIMIT_DATA, 'd', true);
}

} // namespace

error out_of_memory()
{
    static const error made = machine_error("out of memory{}", memory_limits());
    return made;
}

error out_of_threads(std::size_t started, std::size_t wanted, const std::string &cause)
{
    return machine_error("only {} of {} threads could be started, for want of threads or of memory "
                         "for their stacks ({}){}{}",
                         started, wanted, cause, limit_in_words(RLIMIT_NPROC, 'u', false),
                         memory_limits());
}

std::size_t native_stack_size()
{
    static const std::size_t size = [] {
        rlimit limit{};
        getrlimit(RLIMIT_STACK, &limit);
        return limit.rlim_cur < largest_stack ? limit.rlim_cur : largest_stack;
    }();
    return size;
}

void report_exhaustion_anywhere()
{
    static_cast<void>(out_of_memory()); // while there is memory for the message
    static const std::terminate_handler usual = std::set_terminate([] {
        try {
            if (const std::exception_ptr thrown = std::current_exception())
                std::rethrow_exception(thrown);
        } catch (const std::bad_alloc &) {
            static_cast<void>(std::fprintf(stderr, "locklab: %s\n", out_of_memory().what()));
            output_file::discard_drafts();
            _exit(static_cast<int>(exit_code::machine));
        } catch (...) { // NOLINT(bugprone-empty-catch): it is for the usual handler
        }
        usual();
    });
}

} // namespace locklab
