// SPDX-License-Identifier: GPL-2.0-only
//
// A futex, made of atomics that only the checker sees.
#include "platforms/model/futex.hpp"

namespace locklab::model {
namespace {

// A word's sleepers are a queue of digits, each a thread's id plus 1, with the oldest lowest.
constexpr u32 digit_bits = 4;
constexpr u64 digit_mask = (1U << digit_bits) - 1;

u64 enqueued(u64 queue, u64 digit)
{
    u32 shift = 0;
    while (queue >> shift != 0)
        shift += digit_bits;
    return queue | digit << shift;
}

u64 dequeued(u64 queue, u64 count)
{
    return queue >> count * digit_bits;
}

u64 without(u64 queue, u64 digit)
{
    u64 rest = 0;
    for (; queue != 0; queue >>= digit_bits)
        rest = (queue & digit_mask) != digit ? enqueued(rest, queue & digit_mask) : rest;
    return rest;
}

cell wake_ups_of(const thread &sleeper)
{
    return {sleeper.wake_ups, sizeof(u64), form::hidden};
}

bool is_woken(void *sleeper)
{
    const thread &self = *static_cast<thread *>(sleeper);
    return perform({verb::load, wake_ups_of(self), acquire}).found == self.sleeps;
}

bool may_time_out(execution &run)
{
    return (!run.exploring() || run.self().time_outs < most_time_outs) && run.choose();
}

void time_out(execution &run, const char *how, cell word, nanoseconds deadline, call_site site)
{
    thread &self = run.self();
    ++self.time_outs;
    ++self.own_changes;
    run.note(how, 0, site, word);
    self.clock = max(self.clock, deadline);
}

// For a random execution. After a few of the others' operations it leaves the queue, if it can.
bool is_woken_in_time(execution &run, cell word, call_site site)
{
    constexpr u32 patience = 48; // in steps of its own
    thread &self = run.self();
    for (u32 left = patience; left != 0; --left, ++self.own_changes) {
        if (is_woken(&self))
            return true;
    }
    const u64 queue = perform({.what = verb::exchange,
                               .target = run.sleepers_of(word.address),
                               .order = acq_rel,
                               .site = site,
                               .operand = self.id + 1U,
                               .change = without})
                          .found;
    if (without(queue, self.id + 1U) != queue)
        return false;
    wait(is_woken, &self, site);
    return true;
}

} // namespace

bool returns_early(execution &run, cell word, nanoseconds deadline, call_site site)
{
    const bool is_alone = !run.exploring() && run.stage() != phase::sampling;
    if (deadline != never && (is_alone || may_time_out(run))) {
        time_out(run, "sleeps until its deadline", word, deadline, site);
        return true;
    }
    const usize threads =
        run.subject.family.is_program ? run.subject.known.children.size() : run.threads.size();
    if ((run.exploring() && threads > most_threads_woken_spuriously) || !run.choose_spurious())
        return false;
    run.note("wakes for no reason", 0, site, word);
    return true;
}

void join_sleepers(execution &run, cell word, call_site site)
{
    perform({.what = verb::exchange,
             .target = run.sleepers_of(word.address),
             .order = acq_rel,
             .site = site,
             .operand = run.self().id + 1U,
             .change = enqueued});
}

void stay_asleep(execution &run, cell word, nanoseconds deadline, call_site site)
{
    thread &self = run.self();
    run.note("goes to sleep", 0, site, word);
    ++self.sleeps;
    if (deadline == never) {
        self.blocked = waiting_for::wake_up;
        wait(is_woken, &self, site);
        self.blocked = waiting_for::value;
    } else if (run.exploring() && !is_woken(&self)) {
        run.stop(status::excused); // it would have timed out
    } else if (!run.exploring() && !is_woken_in_time(run, word, site)) {
        --self.sleeps;
        time_out(run, "times out", word, deadline, site);
        return;
    }

    // It may get its CPU back too late, and must then not lose the wake-up that it has used.
    if (deadline != never && may_time_out(run))
        time_out(run, "wakes, after its deadline", word, deadline, site);
    else
        run.note("wakes", 0, site, word);
}

// The kernel reads the word and queues under one lock. Here the second read comes after the
// queueing, and so after every earlier wake; if it differs, the first could have said so.
// That read follows a full barrier there, so it is at least seq_cst.
bool sleep(cell word, u64 value, nanoseconds deadline, call_site site)
{
    execution &run = execution::current();
    thread &self = run.self();
    const auto differs = [&](memory_order order) {
        return perform({verb::load, word, order, site}).found != value;
    };
    if (differs(relaxed) || (!run.exploring() && peek(word) != value))
        return false;
    if (returns_early(run, word, deadline, site))
        return true;

    self.steady = true;
    join_sleepers(run, word, site);
    word.shape = form::hidden;
    if (differs(seq_cst))
        run.stop(status::excused);
    self.steady = false;
    stay_asleep(run, word, deadline, site);
    return true;
}

u32 wake(cell word, u32 most, call_site site)
{
    execution &run = execution::current();
    u64 queue = perform({.what = verb::exchange,
                         .target = run.sleepers_of(word.address),
                         .order = acq_rel,
                         .site = site,
                         .operand = min(most, most_threads),
                         .change = dequeued})
                    .found;
    if (queue == 0)
        run.note("finds nobody to wake", 0, site, word);
    u32 woken = 0;
    for (; queue != 0 && woken < most; queue >>= digit_bits, ++woken) {
        run.note("wakes thread {}", queue & digit_mask, site, word);
        perform({verb::fetch_add, wake_ups_of(run.threads[(queue & digit_mask) - 1]), release, site,
                 1});
    }
    return woken;
}

} // namespace locklab::model
