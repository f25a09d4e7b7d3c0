// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kinds/join/client.hpp"
#include "kinds/join/workload.hpp"
#include "kinds/lock/families.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

namespace {

constexpr parameter mutex[] = {lock_choice<mutexes>};

constexpr subject subjects[] = {
    in_tasks(over<mutexes, join_workload, joinable>(
        {"join", "join", "a parent waits for a child on a condition variable", mutex})),
};

} // namespace

span<const subject> join_subjects()
{
    return subjects;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
