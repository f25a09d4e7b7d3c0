// SPDX-License-Identifier: GPL-2.0-only
#include "cli/common.hpp"
#include "cli/output.hpp"
#include "commands/list/render.hpp"

namespace locklab {
namespace {

exit_code list(const arguments &given)
{
    result_output output(given);
    const catalog known = known_subjects();
    catalog named;
    for (const std::string &name : given.operands)
        named.push_back(subject_called(known, name));
    const catalog &shown = named.empty() ? known : named;

    std::string text = as_text(shown);
    for (const subject_info &each : named)
        text += parameters_as_text(each);
    output.emit(shown.size(),
                as_json(describe_environment(device::available() ? "kernel" : "native"), shown),
                text);
    return exit_code::fine;
}

} // namespace

command list_command()
{
    return {.name = "list",
            .summary = "Show the subjects",
            .operand = "SUBJECT",
            .operand_help = "Show only these, with their parameters",
            .prints = output_forms::table_json,
            .examples = "  locklab list\n"
                        "  locklab list stack_locked",
            .run = list};
}

} // namespace locklab
