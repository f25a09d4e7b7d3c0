// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <locklab/peers.hpp>

#include "harness/subject.hpp"
#include "kinds/semaphore/broken/semaphore.hpp"
#include "kinds/semaphore/client.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class linux_semaphore_peer;
class posix_semaphore_peer;

namespace {

constexpr parameter counted[] = {semaphore_permits};

constexpr subject semaphore(const char *name, const char *summary)
{
    return wanting(4, in_tasks({"semaphore", name, summary, counted}));
}

constexpr subject subjects[] = {
    with<semaphore_workload<counting_semaphore>>(semaphore("semaphore", "counting, on a futex")),
    broken(with<semaphore_workload<load_and_store_semaphore>>(
        semaphore("broken_semaphore", "takes a permit by a load and a store"))),
    peer<semaphore_workload, linux_semaphore_peer>(kernel_only,
                                                   semaphore("linux_semaphore", "down()")),
    peer<semaphore_workload, posix_semaphore_peer>(native_only,
                                                   semaphore("posix_semaphore", "sem_wait()")),
};

} // namespace

span<const subject> semaphore_subjects()
{
    return subjects;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
