// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kinds/buffer/broken/buffer_if.hpp"
#include "kinds/buffer/broken/buffer_shared.hpp"
#include "kinds/buffer/client.hpp"
#include "kinds/buffer/workload.hpp"
#include "kinds/lock/families.hpp"
#include "structures/bounded_buffer.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

namespace {

constexpr parameter buffer[] = {buffer_slots(16), lock_choice<mutexes>};
constexpr parameter one_slot[] = {buffer_slots(1)};

using fixed_mutex = deployed<two_phase_lock>;

// The faults of a condition variable need two threads on one side.
constexpr subject two_a_side(subject described)
{
    return in_tasks(wanting(4, described));
}

constexpr subject subjects[] = {
    two_a_side(over<mutexes, buffer_workload, bounded_buffer>(
        {"buffer", "bounded_buffer", "a mutex and two condition variables", buffer})),
    broken(two_a_side(with<buffer_workload<if_buffer<fixed_mutex>>>(
        {"buffer", "broken_buffer_if", "does not test again after waking", one_slot}))),
    broken(two_a_side(with<buffer_workload<shared_condition_buffer<fixed_mutex>>>(
        {"buffer", "broken_buffer_shared", "one condition variable for both sides", one_slot}))),
};

} // namespace

span<const subject> buffer_subjects()
{
    return subjects;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
