// SPDX-License-Identifier: GPL-2.0-only
#include "cli/common.hpp"
#include "cli/terminal.hpp"
#include "report/json.hpp"
#include "report/text.hpp"

namespace locklab {
namespace {

constexpr std::uint64_t most_requests = 1'000'000'000'000;

exit_code queue(const arguments &given)
{
    parse_choice(given["--via"], {"ioctl"});
    const queue_point point{
        .lock = given["--lock"].text,
        .depth = static_cast<std::uint32_t>(parse_count(given["--depth"], 1, LOCKLAB_MAX_DEPTH)),
        .threads =
            static_cast<std::uint32_t>(parse_count(given["--threads"], 1, LOCKLAB_MAX_THREADS)),
        .service =
            parse_duration(given["--service"], duration(0), duration(LOCKLAB_MAX_SERVICE_NS)),
        .requests = parse_count(given["--requests"], 1, most_requests)};

    const std::vector results{
        run_queue(point, chosen_cpus(given), open_ioctl_channel, progress_line().part())};
    const environment machine = describe_environment("kernel");
    emit(given.has("--json") ? as_json(machine, given["--via"].text, results)
                             : as_text(machine) + as_text(results));
    return verdict_on(results);
}

} // namespace

command queue_command()
{
    return {.name = "queue",
            .summary = "Drive the interrupt-driven request queue",
            .options =
                {
                    {"--via", "WAY", "How requests are submitted: ioctl", "ioctl"},
                    {"--threads", "N", "Submitting threads", "1"},
                    cpus_option(),
                    {"--requests", "N", "Requests, from all threads together", "10000"},
                    {"--depth", "N", "The most requests in flight", "64"},
                    {"--service", "TIME", "How long the device takes over each", "0"},
                    {"--lock", "NAME", "The spinlock that guards the queue", "adaptive"},
                    json_option(),
                },
            .examples = "  locklab queue --threads 4 --requests 100000\n"
                        "  locklab queue --lock ticket --depth 2 --service 50us --json",
            .run = queue};
}

} // namespace locklab
