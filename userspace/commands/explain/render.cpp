// SPDX-License-Identifier: GPL-2.0-only
#include "commands/explain/render.hpp"

#include "results/figures.hpp"
#include "results/json.hpp"
#include "text/names.hpp"

namespace locklab {
namespace {

json hazard_json(const hazard &what)
{
    return {{"hazard", what.name},
            {"summary", what.summary},
            {"platforms", names_in(what.platforms, platform_names())},
            {"files", json::array({what.fault_file, what.cure_file})}};
}

json explanation_json(const explanation &told)
{
    json entry = hazard_json(*told.what);
    entry.update({{"platform", told.platform},
                  {"observed", told.seen.observed},
                  {"cured", told.seen.cured},
                  {"fault", told.seen.fault},
                  {"cure", told.seen.cure},
                  {"widened", told.seen.widened}});
    return entry;
}

} // namespace

std::string as_text(const std::vector<hazard> &hazards)
{
    table out({{"hazard", left}, {"platforms", left}, {"what happens", left}});
    for (const hazard &each : hazards)
        out.add({each.name,
                 fmt::format("{}", fmt::join(names_in(each.platforms, platform_names()), ",")),
                 each.summary});
    return out.render();
}

std::string as_text(const explanation &told)
{
    const evidence &seen = told.seen;
    return fmt::format("{}: {}\n{}\n{}\n  {}\n\n{}\n  {}\n\nCompare {}\n   with {}\n",
                       told.what->name, told.what->summary,
                       seen.widened.empty() ? "" : "To widen the window: " + seen.widened + '\n',
                       seen.observed ? "The fault was observed." : "The fault did NOT show.",
                       fmt::join(seen.fault, "\n  "),
                       seen.cured ? "The cure held." : "The cure did NOT hold.",
                       fmt::join(seen.cure, "\n  "), told.what->fault_file, told.what->cure_file);
}

std::string as_json(const environment &machine, const std::vector<hazard> &hazards)
{
    return envelope("explain", machine, array_of(hazards, hazard_json));
}

std::string as_json(const environment &machine, const std::vector<explanation> &all)
{
    return envelope("explain", machine, array_of(all, explanation_json));
}

} // namespace locklab
