// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "locklab/monitor.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {
namespace {

constinit monitor unread;
constinit atomic<monitor *> active{&unread};

} // namespace

monitor &current_monitor()
{
    return *active.load(acquire);
}

void monitor::activate()
{
    active.store(this, release);
}

void monitor::deactivate()
{
    monitor *self = this;
    active.compare_exchange_strong(self, &unread, release);
}

void monitor::note(const char *name, u64 value)
{
    if (metric_count_ < most_metrics)
        metrics_[metric_count_++] = {name, value};
}

u64 monitor::violations() const
{
    u64 total = 0;
    for (const finding &entry : findings_)
        total += entry.count.load(relaxed);
    return total;
}

void monitor::note_wait(nanoseconds length)
{
    for (u64 known = longest_seen_.load(relaxed);
         known < length.count &&
         !longest_seen_.compare_exchange_weak(known, length.count, relaxed);) {
    }
}

bool monitor::keep_waiting(wait_record &wait)
{
    if (fired())
        return false;

    // Some clocks stand still, or wrap, while no CPU takes a tick. The spins
    // between two calls have taken time all the same.
    constexpr nanoseconds unmeasured = microseconds(20);
    const nanoseconds time = now();
    const nanoseconds before = exchange(wait.clock, time);
    wait.length = wait.length + (before.count != 0 && before < time ? time - before : unmeasured);
    note_wait(wait.length - unmeasured);

    constexpr nanoseconds grace = milliseconds(100);
    if (wait.length >= grace && (dismissed_.load(relaxed) || being_killed())) {
        fired_.store(true, relaxed);
        return false;
    }

    // Among hundreds of spinners, the thread that they wait for needs help to get a turn.
    if (wait.length >= grace && wait.preemptible)
        yield();

    const bool too_long = !wait.preemptible && wait.length >= masked_wait_limit;
    if (!too_long && wait.length - wait.checked < nanoseconds{timeout_.count / 2})
        return true;
    wait.checked = wait.length;

    const u64 progress = meter_.read != nullptr ? meter_.read(meter_.experiment) : 0;
    const bool stalled = exchange(wait.progress, progress) == progress;
    if (!stalled && !too_long)
        return true;

    if (!fired_.exchange(true, relaxed)) {
        report(violation::stuck, 1, "CPU ", cpu_id(), " gave up a wait after ",
               wait.length.count / 1'000'000, " ms, while the others ",
               stalled ? "made no progress" : "kept overtaking it");
    }
    return false;
}

bool keep_waiting(wait_record &wait)
{
    wait.preemptible = wait.preemptible || !has_interrupts;
    return current_monitor().keep_waiting(wait);
}

} // namespace locklab::inline LOCKLAB_PLATFORM
