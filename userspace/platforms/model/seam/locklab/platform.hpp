// SPDX-License-Identifier: GPL-2.0-only
//
// The seam, under `locklab check`. Each operation tells the checker where it was written.
#pragma once

#define LOCKLAB_PLATFORM on_model
#define LOCKLAB_CHECKING // the kinds' clients are compiled

#include "locklab/no_tracer.hpp"
#include "model_atomic.hpp"
#include "platforms/model/model.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

inline constexpr bool has_interrupts = true;

template <class Ready>
[[nodiscard]] bool spin_until(Ready ready, call_site site = call_site::here())
{
    model::wait([](void *it) { return static_cast<bool>((*static_cast<Ready *>(it))()); }, &ready,
                site);
    return true;
}

template <class Ready>
[[nodiscard]] bool yield_until(Ready ready, call_site site = call_site::here())
{
    return spin_until(ready, site);
}

template <class Ready>
[[nodiscard]] bool spin_preemptibly_until(Ready ready, call_site site = call_site::here())
{
    return spin_until(ready, site);
}

[[nodiscard]] LOCKLAB_OPERATION inline bool sleep_while(const atomic<u32> &word, u32 value,
                                                        nanoseconds deadline = never,
                                                        call_site site = call_site::here())
{
    model::sleep(cell_of<u32>(&word), value, deadline, site);
    return true;
}

LOCKLAB_OPERATION inline void wake_one(const atomic<u32> &word, call_site site = call_site::here())
{
    model::wake(cell_of<u32>(&word), 1, site);
}

LOCKLAB_OPERATION inline void wake_all(const atomic<u32> &word, call_site site = call_site::here())
{
    model::wake(cell_of<u32>(&word), ~0U, site);
}

// A store-conditional fails if the word was written, and may fail for no reason.
inline constexpr bool has_llsc = true;

LOCKLAB_OPERATION inline bool link_and_store(atomic<u32> &word, u32 expected, u32 desired,
                                             call_site site = call_site::here())
{
    return !model::perform({.what = model::verb::compare_exchange,
                            .target = cell_of<u32>(&word),
                            .order = acquire,
                            .site = site,
                            .operand = desired,
                            .expected = expected,
                            .failure = acquire,
                            .is_weak = true})
                .failed;
}

LOCKLAB_OPERATION inline void light_fence(call_site site = call_site::here())
{
    model::perform(
        {.what = model::verb::fence, .order = seq_cst, .site = site, .as = model::barrier::light});
}

LOCKLAB_OPERATION inline void heavy_fence(call_site site = call_site::here())
{
    model::perform(
        {.what = model::verb::fence, .order = seq_cst, .site = site, .as = model::barrier::heavy});
}

inline void reclaimed(const void *block, u32 size, call_site site = call_site::here())
{
    model::change_hands(model::verb::reclaim, {block, size}, site);
}

inline void reused(const void *block, u32 size, call_site site = call_site::here())
{
    model::change_hands(model::verb::reuse, {block, size}, site);
}

using model::allocate;
using model::begin_waiting;
using model::cpu_id;
using model::current_context;
using model::irq_enabled;
using model::irq_restore;
using model::irq_save;
using model::now;

// Three threads are then enough for a lock to meet both a local and a remote waiter. Asking for the
// CPU turns the symmetry reduction off.
inline u32 numa_node()
{
    return cpu_id() % 2;
}

inline scheduling own_scheduling()
{
    return {.priority = cpu_id()};
}

inline void run_at_priority(const scheduling & /*of*/, u32 /*priority*/) {}
inline void deallocate(void * /*block*/) {}
inline void drain_pipeline() {}
inline void prefetch(const void * /*address*/) {}

inline u64 ticks()
{
    return now().count;
}

// Every schedule is explored, so there is no need to ask for one.
inline void back_off(u32 /*pauses*/) {}
inline void yield() {}
inline void cond_resched() {}
inline void disable_preemption() {}
inline void enable_preemption() {}

inline bool being_killed()
{
    return false;
}

} // namespace locklab::inline LOCKLAB_PLATFORM
