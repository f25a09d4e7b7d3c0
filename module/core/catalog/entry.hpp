// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The words that the lines of the catalog are written in.
#pragma once

#include "catalog/catalog.hpp"
#include "catalog/lock_families.hpp"
#include "measure/measured.hpp"
#include "workloads/deployed.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

// A subject with a fixed workload.
template <class Workload>
constexpr subject with(subject described)
{
    described.create = measured<Workload>::create;
    return described;
}

// A structure that is a template over its lock. Its parameters have lock_choice<Family>.
template <class Family, template <class> class Workload, template <class> class Structure>
constexpr subject over(subject described)
{
    described.create = [](arena &memory, const run_plan &plan) {
        run *created = nullptr;
        with_lock<Family>(plan.chosen[lock_choice<Family>], [&]<class Lock>(type<Lock>) {
            created = measured<Workload<Structure<deployed<Lock>>>>::create(memory, plan);
        });
        return created;
    };
    return described;
}

inline constexpr platform_set kernel_only{.native = false};
inline constexpr platform_set native_only{.kernel = false};

// A peer is declared everywhere, and defined by its platform's <locklab/peers.hpp>.
template <template <class> class Workload, class Peer>
constexpr subject peer(platform_set platforms, subject described)
{
    described.platforms = platforms;
    described.peer = true;
    if constexpr (requires { sizeof(Peer); }) {
        described.create = measured<Workload<Peer>>::create;
        described.deepest = min(described.deepest, deepest_for<Peer>);
    }
    return described;
}

constexpr subject broken(subject faulty)
{
    faulty.broken = true;
    return faulty;
}

constexpr subject in_tasks(subject described)
{
    described.deepest = context::task;
    return described;
}

// Its default number of threads, where there are fewer CPUs.
constexpr subject wanting(u32 threads, subject described)
{
    described.threads = threads;
    return described;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
