// SPDX-License-Identifier: GPL-2.0-only
#include <algorithm>

#include "cli/common.hpp"
#include "report/compare.hpp"

namespace locklab {
namespace {

exit_code compare(const arguments &given)
{
    if (given.operands.size() != 2)
        throw input_error("compare needs two result files: OLD NEW");
    const comparison result =
        compare_files(given.operands[0], given.operands[1], parse_share(given["--threshold"]));
    given.emit(given.has("--json") ? as_json(describe_environment("native"), result)
                                   : as_text(result));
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
            .operand_help = "OLD NEW: saved results of bench or queue",
            .options = {{"--threshold", "SHARE", "How much slower is a regression", "10%"},
                        json_option()},
            .examples = "  locklab compare before.json after.json --threshold 5%",
            .run = compare};
}

} // namespace locklab
