// SPDX-License-Identifier: GPL-2.0-only
#include "commands/list/render.hpp"

#include "results/figures.hpp"
#include "results/json.hpp"
#include "text/names.hpp"

namespace locklab {
namespace {

json parameter_json(const parameter_info &parameter)
{
    json entry{{"name", parameter.name},
               {"default", value_json(parameter.fallback)},
               {"summary", parameter.summary}};
    entry.update(parameter.choices.empty() ? json{{"min", parameter.least}, {"max", parameter.most}}
                                           : json{{"choices", parameter.choices}});
    return entry;
}

json subject_json(const subject_info &subject)
{
    return {{"subject", subject.name},
            {"kind", subject.kind},
            {"platforms", names_in(subject.platforms, platform_names())},
            {"broken", subject.broken},
            {"peer", subject.peer},
            {"contexts", names_in(subject.contexts, context_names())},
            {"summary", subject.summary},
            {"parameters", array_of(subject.parameters, parameter_json)}};
}

} // namespace

std::string as_text(const catalog &subjects)
{
    table out({{"subject", left},
               {"kind", left},
               {"platforms", left},
               {"note", left},
               {"what it is", left}});
    for (const subject_info &each : subjects) {
        const char *note = each.peer ? "peer" : "";
        out.add({each.name, each.kind,
                 fmt::format("{}", fmt::join(names_in(each.platforms, platform_names()), ",")),
                 each.broken ? "broken" : note, each.summary});
    }
    return out.render();
}

std::string parameters_as_text(const subject_info &subject)
{
    if (subject.parameters.empty())
        return fmt::format("\n{} has no parameters.\n", subject.name);

    table out({{"--set", left}, {"default", left}, {"values", left}, {"meaning", left}});
    for (const parameter_info &each : subject.parameters) {
        out.add({each.name, each.fallback,
                 each.choices.empty() ? fmt::format("{} to {}", each.least, each.most)
                                      : fmt::format("{}", fmt::join(each.choices, ",")),
                 each.summary});
    }
    return fmt::format("\nParameters of {}:\n{}", subject.name, out.render());
}

std::string as_json(const environment &machine, const catalog &subjects)
{
    return envelope("list", machine, array_of(subjects, subject_json));
}

} // namespace locklab
