// SPDX-License-Identifier: GPL-2.0-only
#include "cli/common.hpp"

#include <algorithm>

#include "native/runner.hpp"

namespace locklab {

option json_option()
{
    return {"--json", "", "Print JSON instead of a table"};
}

option cpus_option()
{
    return {"--cpus", "LIST", "CPUs to pin the threads to, in turn, such as 0-3,8 [all allowed]"};
}

cpu_list chosen_cpus(const arguments &given)
{
    return given.has("--cpus") ? parse_cpus(given["--cpus"], allowed_cpus()) : allowed_cpus();
}

std::uint32_t chosen_platform(const arguments &given)
{
    return 1U << parse_choice(given["--on"], {"kernel", "native"});
}

catalog known_subjects()
{
    catalog subjects = device::available() ? device().subjects() : catalog{};
    for (subject_info &each : built_in_catalog()) {
        if (std::ranges::count(subjects, each.name, &subject_info::name) == 0)
            subjects.push_back(std::move(each));
    }
    return subjects;
}

channel_opener channel_called(const flag_value &via)
{
    return parse_choice(via, {"ioctl", "uring"}) == 0 ? open_ioctl_channel : open_uring_channel;
}

runner with_pauses(runner run, const arguments &given)
{
    return [run = std::move(run), &given](const auto &...details) {
        run_report report = run(details...);
        given.between_runs();
        return report;
    };
}

} // namespace locklab
