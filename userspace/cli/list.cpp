// SPDX-License-Identifier: GPL-2.0-only
#include "report/list.hpp"
#include "cli/common.hpp"

namespace locklab {
namespace {

exit_code list(const arguments &given)
{
    const catalog known = known_subjects();
    catalog named;
    for (const std::string &name : given.operands)
        named.push_back(subject_called(known, name));
    const catalog &shown = named.empty() ? known : named;

    if (given.has("--json")) {
        given.emit(as_json(describe_environment(device::available() ? "kernel" : "native"), shown));
        return exit_code::fine;
    }
    given.emit(as_text(shown));
    for (const subject_info &each : named)
        given.emit(parameters_as_text(each));
    return exit_code::fine;
}

} // namespace

command list_command()
{
    return {.name = "list",
            .summary = "Show the subjects",
            .operand = "SUBJECT",
            .operand_help = "Show only these, with their parameters",
            .options = {json_option()},
            .examples = "  locklab list\n"
                        "  locklab list stack_locked",
            .run = list};
}

} // namespace locklab
