// SPDX-License-Identifier: GPL-2.0-only
//
// Priority inversion, among threads of this process on one CPU.
//
// The low one keeps taking a mutex. The high one wakes, sets the
// middle one spinning, and asks for the mutex too. Real-time priority is held
// for one such round, in which the spinning is bounded by the clock. In a chain,
// a fourth thread holds the mutex that the high one wants, and waits for the low one's.
#include <sched.h>

#include <atomic>
#include <semaphore>
#include <thread>

#include "commands/explain/demonstrations.hpp"
#include "platforms/native/runner.hpp"
#include "text/units.hpp"

namespace locklab {
namespace {

using namespace std::chrono_literals;
using clock = std::chrono::steady_clock;

constexpr duration hold = 1ms;
constexpr duration hog_time = 100ms;
constexpr const char *chain = "pi_chain";

enum role : std::uint32_t { low, high, between, middle };

void set_priority(int above_normal)
{
    const sched_param priority{above_normal};
    if (sched_setscheduler(0, SCHED_FIFO, &priority) != 0)
        throw machine_error("cannot use a real-time priority: {}", describe_errno(errno));
}

// A run whose operations are made by the caller's own threads.
class stepped_run {
public:
    stepped_run(const std::string &mutex, bool in_kernel)
    {
        set_field(config_.subject, mutex);
        if (in_kernel)
            way_ = open_ioctl_channel(module_.emplace(), 1);
    }

    void start()
    {
        if (module_)
            return module_->start(config_);
        native_ = create_native_run(config_);
        locklab_core_run_start(native_.get());
    }

    bool step(role thread)
    {
        __u64 unused = 0;
        return module_
                   ? way_->step(thread)
                   : locklab_core_run_operate(native_.get(), thread, LOCKLAB_OP_STEP, &unused) == 0;
    }

private:
    locklab_run_config config_{.flags = LOCKLAB_RUN_EXTERNAL | LOCKLAB_RUN_ONE_SLOW,
                               .threads = middle,
                               .duration_ns = 10 * hog_time.count(),
                               .hold_ns = hold.count()};
    std::optional<device> module_;
    std::unique_ptr<channel> way_;
    native_run native_;
};

// How long the high thread waited for its turn with the mutex.
duration one_round(const stage &where, const std::string &mutex)
{
    stepped_run contended(mutex, where.in_kernel);
    std::binary_semaphore hog_may_start(0);
    std::atomic<bool> over = false;
    duration waited{};
    const auto work = [&](std::uint32_t thread) {
        if (thread == low || thread == between) {
            while (!over && (thread == low || mutex == chain) && contended.step(role{thread})) {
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
            contended.step(high);
            waited = clock::now() - asked;
            over = true;
        }
    };
    run_pinned(place_threads({where.cpus.front()}, 4),
               {[&] { contended.start(); }, work, [&] { over = true; }},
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
        if (mutex == chain)
            lines[0] = fmt::format(
                "{}: the same, but the high one waits for a thread that waits for the low one.",
                mutex);
        return waited;
    };

    evidence seen;
    seen.observed =
        persist(where, [&] { return high_waited("queue_mutex", seen.fault) >= hog_time; });
    seen.cured = true;
    for (const std::string cure : {"pi_mutex", chain, "linux_rt_mutex"}) {
        std::vector<std::string> lines;
        if (where.in_kernel || !cure.starts_with("linux_"))
            seen.cured &= persist(where, [&] { return high_waited(cure, lines) < hog_time / 4; });
        seen.cure.insert(seen.cure.end(), lines.begin(), lines.end());
    }
    return seen;
}

} // namespace locklab
