// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "broken/buffer_if.hpp"
#include "broken/buffer_shared.hpp"
#include "broken/pipe.hpp"
#include "broken/request_queue.hpp"
#include "catalog/entry.hpp"
#include "structures/bounded_buffer.hpp"
#include "workloads/buffer.hpp"
#include "workloads/join.hpp"
#include "workloads/pipe.hpp"
#include "workloads/requests.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

namespace {

constexpr parameter buffer[] = {buffer_slots(16), lock_choice<mutexes>};
constexpr parameter one_slot[] = {buffer_slots(1)};
constexpr parameter mutex[] = {lock_choice<mutexes>};
constexpr parameter pipe[] = {pipe_wait, pipe_count, lock_choice<spinlocks>};
constexpr span<const parameter> pipe_with_fixed_lock{pipe, 2};

template <class Lock>
using giant_pipes = pipes<Lock, pipe_locking::giant>;
template <class Lock>
using locked_pipes = pipes<Lock, pipe_locking::each>;
template <class Lock>
using split_pipes = pipes<Lock, pipe_locking::split>;

using fixed_mutex = deployed<two_phase_lock>;

// The faults of a condition variable need two threads on one side.
constexpr subject two_a_side(subject described)
{
    return in_tasks(wanting(4, described));
}

constexpr subject channels[] = {
    two_a_side(over<mutexes, buffer_workload, bounded_buffer>(
        {"buffer", "bounded_buffer", "a mutex and two condition variables", buffer})),
    broken(two_a_side(with<buffer_workload<if_buffer<fixed_mutex>>>(
        {"buffer", "broken_buffer_if", "does not test again after waking", one_slot}))),
    broken(two_a_side(with<buffer_workload<shared_condition_buffer<fixed_mutex>>>(
        {"buffer", "broken_buffer_shared", "one condition variable for both sides", one_slot}))),
    in_tasks(over<mutexes, join_workload, joinable>(
        {"join", "join", "a parent waits for a child on a condition variable", mutex})),

    in_tasks(over<spinlocks, pipe_workload, giant_pipes>(
        {"pipe", "pipe_giant", "one lock for all pipes", pipe})),
    in_tasks(over<spinlocks, pipe_workload, locked_pipes>(
        {"pipe", "pipe_locked", "one lock for each pipe", pipe})),
    in_tasks(over<spinlocks, pipe_workload, split_pipes>(
        {"pipe", "pipe_split", "a reader's and a writer's lock for each", pipe})),
    broken(in_tasks(with<pipe_workload<late_write_pipes<fixed_lock>>>(
        {"pipe", "broken_pipe", "stores the byte after the unlock", pipe_with_fixed_lock}))),

    with<requests_workload<request_queue, fixed_lock>>(
        {"queue", "request_queue", "the request queue, served by its own contenders"}),
    broken(with<requests_workload<late_lock_queue, fixed_lock>>(
        {"queue", "broken_request_queue", "appends before it locks"})),
};

} // namespace

span<const subject> channel_subjects()
{
    return channels;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
