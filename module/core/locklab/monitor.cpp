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

const char *name_of(violation kind)
{
    static constexpr const char *names[] = {
        "two_holders", "lost_update",           "stuck",          "lost_element", "doubled_element",
        "reentry",     "release_by_non_holder", "unbalanced_pop",
    };
    static_assert(sizeof(names) / sizeof(*names) == static_cast<usize>(violation::count));
    return names[static_cast<usize>(kind)];
}

u64 monitor::violations() const
{
    u64 total = 0;
    for (const finding &entry : findings_)
        total += entry.count.load(relaxed);
    return total;
}

bool monitor::keep_waiting(wait_record &wait)
{
    if (fired())
        return false;

    const nanoseconds time = now();
    if (wait.began.count == 0)
        wait = {.began = time, .checked = time, .progress = ~u64{0}};
    if (time - wait.checked < nanoseconds{timeout_.count / 2})
        return true;
    wait.checked = time;

    const u64 progress = meter_.read != nullptr ? meter_.read(meter_.experiment) : 0;
    const bool stalled = exchange(wait.progress, progress) == progress;
    if (!stalled && time - wait.began < longest_wait)
        return true;

    if (!fired_.exchange(true, relaxed)) {
        report(violation::stuck, 1, "CPU ", cpu_id(), " gave up a wait after ",
               (time - wait.began).count / 1'000'000, " ms, while the others ",
               stalled ? "made no progress" : "kept overtaking it");
    }
    return false;
}

bool keep_waiting(wait_record &wait)
{
    return current_monitor().keep_waiting(wait);
}

} // namespace locklab::inline LOCKLAB_PLATFORM
