// SPDX-License-Identifier: GPL-2.0-only
#include "cli/advice.hpp"
#include "cli/command.hpp"
#include "cli/terminal.hpp"
#include "device/device.hpp"
#include "process/limits.hpp"

namespace locklab {
namespace {

exit_code run_command(const std::vector<std::string> &words)
{
    arguments given;
    const command *chosen = parse_command(words, given);
    try {
        return chosen != nullptr ? chosen->run(given) : exit_code::fine;
    } catch (const module_missing &problem) {
        throw error(problem.code(), problem.what() + advice_without_module(*chosen, given, words));
    }
}

} // namespace
} // namespace locklab

int main(int count, char **words)
{
    using namespace locklab;

    reserve_standard_streams();
    report_exhaustion_anywhere();
    exit_code code = exit_code::machine;
    try {
        code = run_command({words + 1, words + count});
    } catch (const error &problem) {
        write_to_stderr(problem.what());
        code = problem.code();
    } catch (const std::bad_alloc &) {
        write_to_stderr(out_of_memory().what());
    } catch (const std::exception &problem) {
        write_to_stderr(problem.what());
    }
    pass_on_interrupt();
    return static_cast<int>(code);
}
