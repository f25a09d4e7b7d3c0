// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "catalog/catalog.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {
namespace {

constexpr span<const subject> (*families[])() = {lock_subjects, container_subjects, set_subjects,
                                                 total_subjects, channel_subjects};

} // namespace

const subject *subject_at(usize index)
{
    for (const auto family : families) {
        if (index < family().size)
            return &family()[index];
        index -= family().size;
    }
    return nullptr;
}

const subject *find_subject(word name)
{
    for (const auto family : families) {
        for (const subject &each : family()) {
            if (name == each.name)
                return &each;
        }
    }
    return nullptr;
}

usize subject_count()
{
    usize count = 0;
    for (const auto family : families)
        count += family().size;
    return count;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
