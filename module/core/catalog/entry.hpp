// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The words that the lines of the catalog are written in.
#pragma once

#include "catalog/catalog.hpp"
#include "catalog/lock_families.hpp"
#include "workloads/exclusion.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

// For a structure whose lock cannot be chosen.
using fixed_lock = deployed<xchg_lock>;

// A subject with a fixed workload.
template <class Workload>
constexpr subject with(subject described)
{
    described.create = factory_for<Workload>;
    return described;
}

template <class Lock>
constexpr subject lock_subject(const char *name, const char *summary,
                               span<const parameter> parameters = {})
{
    subject made = with<exclusion_workload<Lock>>({"lock", name, summary, parameters});
    made.deepest = deepest_for<Lock>;
    return made;
}

template <template <class> class Workload, template <class> class Structure>
struct guarded {
    template <class Lock>
    using by = Workload<Structure<deployed<Lock>>>;
};

// A structure that is a template over its lock. Its parameters have lock_choice<Family>.
template <class Family, template <class> class Workload, template <class> class Structure>
constexpr subject over(subject described)
{
    described.create = factory_over<Family, guarded<Workload, Structure>::template by>;
    return described;
}

inline constexpr platform_set kernel_only{.native = false, .model = false};
inline constexpr platform_set native_only{.kernel = false, .model = false};

// A peer is declared everywhere, and defined by its platform's <locklab/peers.hpp>.
template <template <class> class Workload, class Peer>
constexpr subject peer(platform_set platforms, subject described)
{
    described.platforms = platforms;
    described.peer = true;
    if constexpr (requires { sizeof(Peer); }) {
        described.create = factory_for<Workload<Peer>>;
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
