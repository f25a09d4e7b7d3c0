// SPDX-License-Identifier: GPL-2.0-only
#include "sweep/points.hpp"

#include <algorithm>

#include "sweep/repeats.hpp"

namespace locklab {
namespace {

std::string checked_value(const parameter_info &parameter, const std::string &value)
{
    const flag_value given{"--set " + parameter.name, value};
    if (parameter.choices.empty())
        return std::to_string(parse_count(given, parameter.least, parameter.most));
    return parameter.choices[parse_choice(given, parameter.choices)];
}

void require_known(const swept_setting &swept, const std::vector<subject_info> &subjects)
{
    std::vector<std::string> known;
    for (const subject_info &subject : subjects) {
        for (const parameter_info &parameter : subject.parameters)
            known.push_back(parameter.name);
    }
    if (std::ranges::count(known, swept.name) == 0) {
        throw flag_value{"--set", swept.name}.bad(
            fmt::format("no subject here has that parameter.{} `locklab list SUBJECT` shows them.",
                        suggestion(swept.name, known)));
    }
}

void refuse_idle_lines(const std::vector<setting> &settings)
{
    if (std::ranges::count(settings, "lines", &setting::name) != 0 && reads_mostly(settings))
        throw input_error("lines does not go with writes or writers, whose workload has a record "
                          "of its own");
}

// The subject at each combination of the settings that it has.
std::vector<bench_point> variants_of(const subject_info &subject,
                                     const std::vector<swept_setting> &settings)
{
    std::vector<bench_point> variants{{.subject = subject.name,
                                       .threads = subject.threads,
                                       .spins = subject.contexts != 1U << LOCKLAB_TASK,
                                       .broken = subject.broken}};
    for (const swept_setting &swept : settings) {
        const parameter_info *parameter = subject.find_parameter(swept.name);
        if (parameter == nullptr)
            continue;
        vary(variants, swept.values, [&](bench_point &point, const std::string &value) {
            point.settings.push_back({swept.name, checked_value(*parameter, value)});
        });
    }
    refuse_idle_lines(variants.front().settings);
    return variants;
}

} // namespace

bool reads_mostly(const std::vector<setting> &settings)
{
    return std::ranges::any_of(
        settings, [](const setting &it) { return it.name == "writes" || it.name == "writers"; });
}

std::string format_settings(const std::vector<setting> &settings)
{
    std::string text;
    for (const setting &each : settings)
        text += fmt::format("{}{}={}", text.empty() ? "" : ",", each.name, each.value);
    return text;
}

std::vector<swept_setting> parse_settings(const std::vector<std::string> &given)
{
    std::vector<swept_setting> settings;
    for (const std::string &text : given) {
        const flag_value whole{"--set", text};
        if (text.find('=') >= text.find(','))
            throw whole.bad("must be NAME=VALUE");
        for (const std::string &item : split(text, ',')) {
            const std::vector<std::string> sides = split(item, '=');
            if (sides.empty() || sides.size() > 2 || sides.front().empty() || sides.back().empty())
                throw whole.bad("must be NAME=VALUE, with more values or settings after commas");
            if (sides.size() == 2) {
                if (std::ranges::count(settings, sides.front(), &swept_setting::name) != 0)
                    throw whole.bad(
                        fmt::format("{0} is set twice; to sweep it, write {0}=A,B", sides.front()));
                settings.push_back({sides.front(), {}});
            }
            settings.back().values.push_back(sides.back());
        }
    }
    return settings;
}

std::vector<bench_point> points_of(const sweep &lists)
{
    for (const swept_setting &swept : lists.settings)
        require_known(swept, lists.subjects);

    std::vector<bench_point> variants;
    for (const subject_info &subject : lists.subjects)
        std::ranges::move(variants_of(subject, lists.settings), std::back_inserter(variants));

    std::vector<bench_point> points(1);
    vary(points, lists.threads, [](bench_point &point, std::uint64_t threads) {
        point.threads = static_cast<std::uint32_t>(threads);
    });
    vary(points, lists.holds, [](bench_point &point, duration hold) { point.hold = hold; });
    vary(points, lists.thinks, [](bench_point &point, duration think) { point.think = think; });
    vary(points, variants, [&](bench_point &point, const bench_point &variant) {
        point = {variant.subject,
                 std::max(point.threads, lists.threads_are_default ? variant.threads : 0),
                 point.hold,
                 point.think,
                 variant.settings,
                 variant.spins,
                 variant.broken,
                 lists.threads_are_default || point.threads > 1};
    });
    return points;
}

} // namespace locklab
