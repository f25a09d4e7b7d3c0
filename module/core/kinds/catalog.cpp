// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kinds/catalog.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

// Each kind's subjects.cpp defines one of these.
span<const subject> lock_subjects();
span<const subject> read_mostly_subjects();
span<const subject> semaphore_subjects();
span<const subject> container_subjects();
span<const subject> set_subjects();
span<const subject> counter_subjects();
span<const subject> bank_subjects();
span<const subject> flags_subjects();
span<const subject> buffer_subjects();
span<const subject> join_subjects();
span<const subject> pipe_subjects();
span<const subject> requests_subjects();

namespace {

constinit subject added[most_added_subjects];
constinit usize added_count = 0;

span<const subject> added_subjects()
{
    return {added, added_count};
}

constexpr span<const subject> (*kinds[])() = {
    lock_subjects,    read_mostly_subjects, semaphore_subjects, container_subjects, set_subjects,
    counter_subjects, bank_subjects,        flags_subjects,     buffer_subjects,    join_subjects,
    pipe_subjects,    requests_subjects,    added_subjects};

} // namespace

const subject *subject_at(usize index)
{
    for (const auto kind : kinds) {
        if (index < kind().size)
            return &kind()[index];
        index -= kind().size;
    }
    return nullptr;
}

const subject *find_subject(word name)
{
    for (const auto kind : kinds) {
        for (const subject &each : kind()) {
            if (name == each.name)
                return &each;
        }
    }
    return nullptr;
}

const lock_table *table_of_subject(word name)
{
    const subject *found = find_subject(name);
    return found != nullptr ? found->table : nullptr;
}

usize subject_count()
{
    usize count = 0;
    for (const auto kind : kinds)
        count += kind().size;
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

u64 users_lock_called(word name)
{
    for (usize i = 0; i < added_count; ++i) {
        if (name == added[i].name && added[i].table != nullptr)
            return first_users_lock + i;
    }
    return 0;
}

const lock_table *table_of_users_lock(u64 value)
{
    return added[value - first_users_lock].table;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
