// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "catalog/catalog.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {
namespace {

constinit subject added[most_added_subjects];
constinit usize added_count = 0;

span<const subject> added_subjects()
{
    return {added, added_count};
}

constexpr span<const subject> (*families[])() = {lock_subjects,    container_subjects,
                                                 set_subjects,     total_subjects,
                                                 channel_subjects, added_subjects};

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

addition add_subject(const subject &extra)
{
    if (find_subject(extra.name) != nullptr)
        return addition::name_taken;
    if (added_count == most_added_subjects)
        return addition::no_room;
    added[added_count++] = extra;
    return addition::done;
}

void remove_subject(word name)
{
    for (usize i = 0; i < added_count; ++i) {
        if (name == added[i].name)
            added[i] = added[--added_count];
    }
}

} // namespace locklab::inline LOCKLAB_PLATFORM
