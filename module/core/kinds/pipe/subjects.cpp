// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kinds/lock/families.hpp"
#include "kinds/pipe/broken/pipe.hpp"
#include "kinds/pipe/client.hpp"
#include "kinds/pipe/workload.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

namespace {

constexpr parameter pipe[] = {pipe_wait, pipe_count, lock_choice<spinlocks>};
constexpr span<const parameter> pipe_with_fixed_lock{pipe, 2};

template <class Lock>
using giant_pipes = pipes<Lock, pipe_locking::giant>;
template <class Lock>
using locked_pipes = pipes<Lock, pipe_locking::each>;
template <class Lock>
using split_pipes = pipes<Lock, pipe_locking::split>;

constexpr subject subjects[] = {
    in_tasks(over<spinlocks, pipe_workload, giant_pipes>(
        {"pipe", "pipe_giant", "one lock for all pipes", pipe})),
    in_tasks(over<spinlocks, pipe_workload, locked_pipes>(
        {"pipe", "pipe_locked", "one lock for each pipe", pipe})),
    in_tasks(over<spinlocks, pipe_workload, split_pipes>(
        {"pipe", "pipe_split", "a reader's and a writer's lock for each", pipe})),
    broken(in_tasks(with<pipe_workload<late_write_pipes<fixed_lock>>>(
        {"pipe", "broken_pipe", "stores the byte after the unlock", pipe_with_fixed_lock}))),
};

} // namespace

span<const subject> pipe_subjects()
{
    return subjects;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
