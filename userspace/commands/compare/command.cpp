// SPDX-License-Identifier: GPL-2.0-only
#include <algorithm>

#include "cli/common.hpp"
#include "cli/output.hpp"
#include "commands/compare/render.hpp"

namespace locklab {
namespace {

exit_code compare(const arguments &given)
{
    if (given.operands.size() != 2)
        throw input_error("compare needs two result files: OLD NEW");
    comparable_commands comparable;
    for (const command &each : all_commands()) {
        if (each.compared)
            comparable.emplace(each.name, *each.compared);
    }
    std::vector<saved_file> files;
    for (const std::string &path : given.operands) {
        refuse_to_overwrite(given, path);
        files.push_back(read_saved(path, commands_that(&command::saved)));
    }
    const comparison result =
        compare_files(files[0], files[1], comparable, parse_share(given["--threshold"]));
    result_output(given).emit(result.points.size(), as_json(describe_environment("native"), result),
                              as_text(result));
    if (result.points.empty())
        throw input_error("{} and {} have no point in common", given.operands[0],
                          given.operands[1]);
    return std::ranges::any_of(result.points, &compared_point::regression) ? exit_code::violation
                                                                           : exit_code::fine;
}

} // namespace

command compare_command()
{
    return {.name = "compare",
            .summary =
                "Say of each point whether it got faster or slower; exit with 1 on a regression",
            .operand = "FILE",
            .operand_help = "OLD NEW: saved results that have a rate, such as bench's",
            .options = {{"--threshold", "SHARE", "How much slower is a regression", "10%"}},
            .prints = output_forms::table_json,
            .examples = "  locklab compare before.json after.json --threshold 5%",
            .run = compare};
}

} // namespace locklab
