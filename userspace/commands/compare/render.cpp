// SPDX-License-Identifier: GPL-2.0-only
#include "commands/compare/render.hpp"

#include <algorithm>

#include "results/figures.hpp"
#include "results/json.hpp"

namespace locklab {
namespace {

json compared_json(const compared_point &it)
{
    return {{"subject", it.subject},
            {"point", it.point},
            {"old", it.old_rate},
            {"new", it.new_rate},
            {"ratio", it.ratio ? json(*it.ratio) : json()},
            {"interval", interval_json(it.range)},
            {"verdict", it.verdict},
            {"new_violations", it.new_violations},
            {"regression", it.regression}};
}

} // namespace

std::string as_text(const comparison &result)
{
    table out({{"subject", left},
               {"point", left},
               {"old"},
               {"new"},
               {"ratio"},
               {"interval"},
               {"verdict", left},
               {"", left}});
    for (const compared_point &each : result.points) {
        const std::string regression =
            each.new_violations ? "REGRESSION: new violations" : "REGRESSION";
        out.add(
            {each.subject, each.point, short_number(each.old_rate), short_number(each.new_rate),
             each.ratio ? fmt::format("{:.3f}", *each.ratio) : "-",
             each.range ? fmt::format("{:.3f} to {:.3f}", each.range->low, each.range->high) : "",
             each.verdict, each.regression ? regression : ""});
    }
    std::string notes;
    for (const std::string &each : result.only_old)
        notes += "only in OLD: " + each + '\n';
    for (const std::string &each : result.only_new)
        notes += "only in NEW: " + each + '\n';
    for (const std::string &each : result.warnings)
        notes += "warning: " + each + '\n';
    return out.render() + after_blank_line(notes) +
           fmt::format("\n{} of {} points regressed, at a threshold of {:g}%.\n",
                       std::ranges::count(result.points, true, &compared_point::regression),
                       result.points.size(), 100 * result.threshold);
}

std::string as_json(const environment &machine, const comparison &result)
{
    return envelope("compare", machine, array_of(result.points, compared_json),
                    {{"threshold", result.threshold},
                     {"only_old", result.only_old},
                     {"only_new", result.only_new},
                     {"warnings", result.warnings}});
}

} // namespace locklab
