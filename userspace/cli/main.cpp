// SPDX-License-Identifier: GPL-2.0-only
#include <iostream>

#include "cli/command.hpp"
#include "cli/terminal.hpp"

int main(int count, char **words)
{
    using namespace locklab;

    exit_code code = exit_code::machine;
    try {
        arguments given;
        const command *chosen = parse_command({words + 1, words + count}, given);
        code = chosen != nullptr ? chosen->run(given) : exit_code::fine;
    } catch (const error &problem) {
        std::cerr << "locklab: " << problem.what() << '\n';
        code = problem.code();
    } catch (const std::exception &problem) {
        std::cerr << "locklab: " << problem.what() << '\n';
    }
    pass_on_interrupt();
    return static_cast<int>(code);
}
