// SPDX-License-Identifier: GPL-2.0-only
//
// Priority inversion, among three threads of this process on one CPU.
//
// The low one keeps taking a mutex in the kernel. The high one wakes, sets the
// middle one spinning, and asks for the mutex too. Real-time priority is held
// for one such round, in which the spinning is bounded by the clock.
#include <sched.h>

#include <atomic>
#include <semaphore>
#include <thread>

#include "commands/explain/demonstrations.hpp"
#include "text/units.hpp"

namespace locklab {
namespace {

using namespace std::chrono_literals;
using clock = std::chrono::steady_clock;

constexpr duration hold = 1ms;
constexpr duration hog_time = 100ms;

enum role : std::uint32_t { low, high, middle };

void set_priority(int above_normal)
{
    const sched_param priority{above_normal};
    if (sched_setscheduler(0, SCHED_FIFO, &priority) != 0)
        throw machine_error("cannot use a real-time priority: {}", describe_errno(errno));
}

// How long the high thread waited for its turn with the mutex.
duration one_round(const stage &where, const std::string &mutex)
{
    const device module;
    locklab_run_config config{.flags = LOCKLAB_RUN_EXTERNAL | LOCKLAB_RUN_ONE_SLOW,
                              .threads = 2,
                              .duration_ns = 10 * hog_time.count(),
                              .hold_ns = hold.count()};
    set_field(config.subject, mutex);
    const std::unique_ptr<channel> way = open_ioctl_channel(module, 1);

    std::binary_semaphore hog_may_start(0);
    std::atomic<bool> over = false;
    duration waited{};
    const auto work = [&](std::uint32_t thread) {
        if (thread == low) {
            while (!over && way->step(low)) {
            }
        } else if (thread == middle) {
            set_priority(1);
            if (!hog_may_start.try_acquire_for(1s))
                return;
            for (const auto end = clock::now() + hog_time; !over && clock::now() < end;) {
            }
        } else {
            set_priority(2);
            std::this_thread::sleep_for(30ms);
            const auto asked = clock::now();
            hog_may_start.release();
            way->step(high);
            waited = clock::now() - asked;
            over = true;
        }
    };
    run_pinned(place_threads({where.cpus.front()}, 3),
               {[&] { module.start(config); }, work, [&] { over = true; }},
               [&] { return where.tell(0, mutex); });
    return waited;
}

} // namespace

evidence show_priority_inversion(const stage &where)
{
    const auto high_waited = [&](const std::string &mutex, std::vector<std::string> &lines) {
        const duration waited = one_round(where, mutex);
        lines = {fmt::format("{}: on CPU {}, a low-priority thread holds it for {} at a time, and "
                             "a middle one wants the CPU for {}.",
                             mutex, where.cpus.front(), format_duration(hold),
                             format_duration(hog_time)),
                 fmt::format("The high-priority thread waited {} for the mutex.",
                             short_time(waited.count()))};
        return waited;
    };

    evidence seen;
    seen.observed =
        persist(where, [&] { return high_waited("queue_mutex", seen.fault) >= hog_time; });
    seen.cured =
        persist(where, [&] { return high_waited("linux_rt_mutex", seen.cure) < hog_time / 4; });
    return seen;
}

} // namespace locklab
