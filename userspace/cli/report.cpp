// SPDX-License-Identifier: GPL-2.0-only
#include <filesystem>

#include "cli/common.hpp"
#include "results/page.hpp"

namespace locklab {
namespace {

exit_code report(const arguments &given)
{
    if (given.operands.empty())
        throw input_error("report needs a FILE, such as `locklab bench ... -o FILE` saves");
    const std::string path = given["-o"].text;
    for (const std::string &each : given.operands) {
        if (std::error_code absent; std::filesystem::equivalent(each, path, absent))
            throw given["-o"].bad("is one of the result files, which would be lost");
    }
    const std::string html = report_page(given.operands);
    output_file page(path);
    catch_interrupts();
    page.write(html);
    page.commit();
    progress_line().note("wrote " + path);
    return exit_code::fine;
}

} // namespace

command report_command()
{
    return {.name = "report",
            .summary = "Draw result files as one page that works offline",
            .operand = "FILE",
            .operand_help = "Saved results of bench, queue, check or torture; several overlay",
            .options = {{"-o", "FILE", "Where to write the page", "report.html"}},
            .examples = "  locklab report here.json there.json -o report.html",
            .run = report};
}

} // namespace locklab
