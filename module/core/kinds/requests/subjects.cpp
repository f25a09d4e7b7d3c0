// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kinds/lock/families.hpp"
#include "kinds/requests/broken/request_queue.hpp"
#include "kinds/requests/client.hpp"
#include "kinds/requests/workload.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

namespace {

constexpr subject subjects[] = {
    with<requests_workload<request_queue, fixed_lock>>(
        {"queue", "request_queue", "the request queue, served by its own contenders"}),
    broken(with<requests_workload<late_lock_queue, fixed_lock>>(
        {"queue", "broken_request_queue", "appends before it locks"})),
};

} // namespace

span<const subject> requests_subjects()
{
    return subjects;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
