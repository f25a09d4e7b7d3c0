// SPDX-License-Identifier: GPL-2.0-only
#include "device/catalog.hpp"

#include <algorithm>

#include "text/words.hpp"

namespace locklab {

const parameter_info *subject_info::find_parameter(const std::string &wanted) const
{
    const auto found = std::ranges::find(parameters, wanted, &parameter_info::name);
    return found != parameters.end() ? &*found : nullptr;
}

catalog read_catalog(const std::function<bool(locklab_subject &)> &read_subject,
                     const std::function<bool(locklab_parameter &)> &read_parameter)
{
    catalog subjects;
    for (locklab_subject entry{}; read_subject(entry); ++entry.index) {
        subject_info subject{.name = entry.name,
                             .kind = entry.kind,
                             .summary = entry.summary,
                             .platforms = entry.platforms,
                             .contexts = entry.contexts,
                             .threads = entry.threads,
                             .broken = (entry.flags & LOCKLAB_SUBJECT_BROKEN) != 0,
                             .peer = (entry.flags & LOCKLAB_SUBJECT_PEER) != 0};
        for (locklab_parameter one{.subject = entry.index}; read_parameter(one); ++one.index) {
            subject.parameters.push_back({one.name, one.summary, one.fallback,
                                          split(one.choices, ','), one.least, one.most});
        }
        subjects.push_back(std::move(subject));
    }
    return subjects;
}

const subject_info &subject_called(const catalog &subjects, const std::string &name)
{
    return item_called(subjects, name, "subject", "list");
}

} // namespace locklab
