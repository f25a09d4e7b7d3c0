// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <locklab/peers.hpp>

#include "broken/naive.hpp"
#include "broken/stuck.hpp"
#include "catalog/entry.hpp"
#include "locks/none.hpp"
#include "workloads/exclusion.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class linux_raw_spinlock_peer;
class linux_spinlock_peer;
class ck_fas_peer;
class ck_fas_backoff_peer;
class ck_ticket_peer;
class ck_mcs_peer;
class ck_clh_peer;
class pthread_spin_peer;

namespace {

template <class Lock>
constexpr subject lock(const char *name, const char *summary)
{
    return entry<exclusion_workload<Lock>>("lock", name, summary);
}

template <class Lock>
constexpr subject peer(const char *name, platform_set platforms, const char *summary)
{
    return peer_entry<exclusion_workload, Lock>("lock", name, summary, platforms);
}

constexpr auto locks = [] {
    short_list<subject> all;
    each_spinlock([&]<class Lock>(type<Lock>, const char *name, const char *summary) {
        all.add(lock<Lock>(name, summary));
    });
    all.add(lock<untraced<xchg_lock>>("xchg_untraced", "xchg with its tracepoints compiled out"));
    all.add(
        broken(lock<no_lock>("none", "no lock: the harness's own cost; wrong with two threads")));
    all.add(broken(lock<naive_lock>("broken_naive", "tests, then sets")));
    all.add(
        broken(lock<stuck_lock>("broken_stuck", "is never released; the watchdog ends its run")));

    all.add(peer<linux_raw_spinlock_peer>("linux_raw_spinlock", kernel_only,
                                          "raw_spin_lock_irqsave()"));
    all.add(peer<linux_spinlock_peer>("linux_spinlock", kernel_only, "spin_lock_irqsave()"));
    all.add(peer<ck_fas_peer>("ck_fas", native_only, "Concurrency Kit's exchange lock"));
    all.add(peer<ck_fas_backoff_peer>("ck_fas_backoff", native_only,
                                      "ck_fas with exponential back-off"));
    all.add(peer<ck_ticket_peer>("ck_ticket", native_only, "Concurrency Kit's ticket lock"));
    all.add(peer<ck_mcs_peer>("ck_mcs", native_only, "Concurrency Kit's MCS lock"));
    all.add(peer<ck_clh_peer>("ck_clh", native_only, "Concurrency Kit's CLH lock"));
    all.add(peer<pthread_spin_peer>("pthread_spin", native_only, "pthread_spin_lock()"));
    return all;
}();

} // namespace

span<const subject> lock_subjects()
{
    return locks.items();
}

} // namespace locklab::inline LOCKLAB_PLATFORM
