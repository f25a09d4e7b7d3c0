// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A line of the catalog, and the words that such lines are written in.
#pragma once

#include <locklab/harness.hpp>

#include "harness/settings.hpp"
#include "locklab/contract.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

struct lock_table;

struct platform_set {
    bool kernel = true;
    bool native = true;
    bool model = true;
};

struct subject {
    const char *kind = "";
    const char *name = "";
    const char *summary = "";
    span<const parameter> parameters = {};
    platform_set platforms = {};
    u32 threads = 1;                    // the fewest that exercise all of it
    context deepest = context::hardirq; // the most constrained context that may use it
    bool tasks_sleep = false;           // in an operation, though handlers may use it too
    bool broken = false;                // for people: no detector reads this
    bool peer = false;                  // someone else's code

    subject_factory create = nullptr;     // null on a platform that lacks the subject
    const void *implementation = nullptr; // of a lock from another module
    const lock_table *table = nullptr;    // of a lock that a structure can be given

    constexpr bool may_sleep() const { return tasks_sleep || deepest == context::task; }
};

// A subject with a fixed workload.
template <class Workload>
constexpr subject with(subject described)
{
    described.create = factory_for<Workload>;
    return described;
}

inline constexpr platform_set kernel_only{.native = false, .model = false};
inline constexpr platform_set native_only{.kernel = false, .model = false};

// A peer is declared everywhere, and defined by its platform's <locklab/peers.hpp>.
template <class Peer>
concept defined_here = sizeof(Peer) != 0;

template <template <class> class Workload, class Peer>
constexpr subject peer(platform_set platforms, subject described)
{
    described.platforms = platforms;
    described.peer = true;
    if constexpr (defined_here<Peer>) {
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
