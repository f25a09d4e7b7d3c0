// SPDX-License-Identifier: GPL-2.0-only
//
// Options and habits that several commands share.
#pragma once

#include <optional>

#include "cli/command.hpp"
#include "lib/output_file.hpp"
#include "lib/runner.hpp"

namespace locklab {

option json_option();
option cpus_option();

cpu_list chosen_cpus(const arguments &given);

// The LOCKLAB_ON_* of --on.
std::uint32_t chosen_platform(const arguments &given);

// Throws an error that says where it does run.
void require_platform(const std::string &name, std::uint32_t platforms, std::uint32_t chosen);

// The module's catalog if it can be read, with this program's other subjects after it.
catalog known_subjects();

channel_opener chosen_channel(const flag_value &via);

// The same runner, calling given.between_runs() after each run.
runner with_pauses(runner run, const arguments &given);

// Where a measuring command's results go: a table, --json or --csv, and with -o a file too.
// Make it first, so that a bad choice costs no run. It catches interrupts.
class result_output {
public:
    explicit result_output(const arguments &given);

    static std::vector<option> with_options(std::vector<option> own);

    // With no results, as after an early Ctrl-C, the file stays as it was.
    void emit(std::size_t results, const std::string &json, const std::string &text);

private:
    const arguments &given_;
    std::optional<output_file> file_;
};

// Calls work() and then finish(). If work() throws, what it had done by then is not lost.
template <class Work, class Finish>
void finishing(Work work, Finish finish)
{
    try {
        work();
    } catch (const error &) {
        finish();
        throw;
    }
    finish();
}

template <class Results>
exit_code verdict_on(const Results &results)
{
    for (const auto &each : results) {
        if (each.violations() != 0)
            return exit_code::violation;
    }
    return exit_code::fine;
}

} // namespace locklab
