// SPDX-License-Identifier: GPL-2.0-only
#include "results/json.hpp"

#include "platforms/sim/machine_file.hpp"
#include "text/words.hpp"

namespace locklab {

constexpr int format_version = 1;

namespace {

// JSON lets DEL and U+0080 to U+009F stand as they are, and a terminal may obey them.
std::string with_controls_escaped(const std::string &text)
{
    std::string made;
    for (const char each : text) {
        const auto byte = static_cast<unsigned char>(each);
        const bool ends_a_control = byte >= 0x80 && byte < 0xa0 && made.ends_with('\xc2');
        if (ends_a_control)
            made.pop_back();
        if (ends_a_control || byte == 0x7f)
            made += fmt::format("\\u{:04x}", byte);
        else
            made += each;
    }
    return made;
}

} // namespace

std::string envelope(const char *command, const environment &machine, json results,
                     const json &extra)
{
    json document{{"format", format_version},
                  {"command", command},
                  {"environment",
                   {{"platform", machine.platform},
                    {"kernel", machine.kernel},
                    {"cpu", machine.cpu},
                    {"cpus", machine.cpus},
                    {"emulated", machine.emulated},
                    {"simulated", machine.simulated.has_value()},
                    {"topology",
                     {{"packages", machine.topology.packages},
                      {"cores", machine.topology.cores},
                      {"nodes", machine.topology.nodes}}},
                    {"governor", machine.governor},
                    {"preemption", machine.preemption},
                    {"compiler", machine.compiler},
                    {"build", machine.build},
                    {"command_line", machine.command_line},
                    {"locklab", LOCKLAB_RELEASE}}},
                  {"results", std::move(results)}};
    if (!machine.spinlock.empty())
        document["environment"]["spinlock"] = machine.spinlock;
    if (machine.simulated) {
        document["environment"]["seed"] = machine.simulated->seed;
        document["environment"]["machine"] = sim::as_json(machine.simulated->costs);
    }
    document.update(extra);
    return with_controls_escaped(document.dump(2, ' ', false, json::error_handler_t::replace)) +
           '\n';
}

json optional_json(std::optional<double> number)
{
    return number ? json(*number) : json();
}

json times_json(const locklab_percentiles &times)
{
    return {{"p50", times.p50},   {"p90", times.p90}, {"p99", times.p99},
            {"p999", times.p999}, {"max", times.max}, {"samples", times.samples}};
}

json contention_json(const locklab_contention &seen)
{
    return {{"share", static_cast<double>(seen.contended) /
                          static_cast<double>(std::max<std::uint64_t>(seen.samples, 1))},
            {"contended", seen.contended},
            {"samples", seen.samples}};
}

json findings_json(std::span<const locklab_finding> findings)
{
    json array = json::array();
    for (const locklab_finding &each : findings) {
        if (each.count != 0)
            array.push_back({{"kind", each.kind}, {"count", each.count}, {"first", each.first}});
    }
    return array;
}

json interval_json(const std::optional<interval> &range)
{
    return range ? json{{"low", range->low}, {"high", range->high}, {"confidence", confidence}}
                 : json();
}

json value_json(const std::string &value)
{
    const auto number = whole_number(value);
    return number ? json(*number) : json(value);
}

json settings_json(const std::vector<setting> &settings)
{
    json all = json::object();
    for (const setting &each : settings)
        all[each.name] = value_json(each.value);
    return all;
}

} // namespace locklab
