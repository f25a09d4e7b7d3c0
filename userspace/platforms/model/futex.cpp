// SPDX-License-Identifier: GPL-2.0-only
//
// A futex, made of atomics that only the checker sees.
#include "platforms/model/execution.hpp"
#include "platforms/model/sampler.hpp"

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

u64 dequeued(u64 queue, u64 all)
{
    return all != 0 ? 0 : queue >> digit_bits;
}

cell wake_ups_of(const thread &sleeper)
{
    return {sleeper.wake_ups, sizeof(u64), form::hidden};
}

bool is_woken(void *sleeper)
{
    const thread &self = *static_cast<thread *>(sleeper);
    return perform({verb::load, wake_ups_of(self), acquire, self.waits_at}).found == self.sleeps;
}

// Whether a sleep ends before anyone could wake it. In a random execution one with a deadline
// always does, since it could not leave the queue later.
bool returns_early(execution &run, cell word, nanoseconds deadline, call_site site)
{
    thread &self = run.self();
    if (deadline != never &&
        (run.exploring() ? self.time_outs < most_time_outs && run.choose() : true)) {
        ++self.time_outs;
        ++self.own_changes;
        run.note("sleeps until its deadline", 0, site, word);
        self.clock = max(self.clock, deadline);
        return true;
    }
    const bool is_crowded = run.exploring() && run.threads.size() > most_threads_woken_spuriously;
    if (is_crowded || !run.choose_spurious())
        return false;
    run.note("wakes for no reason", 0, site, word);
    return true;
}

} // namespace

// The kernel reads the word and queues under one lock. Here the second read comes after the
// queueing, and so after every earlier wake; if it differs, the first could have said so.
void sleep(cell word, u64 value, nanoseconds deadline, call_site site, const void *code)
{
    execution &run = execution::current();
    thread &self = run.self();
    const auto differs = [&] {
        return perform({.what = verb::load,
                        .target = word,
                        .order = relaxed,
                        .site = site,
                        .code = code})
                   .found != value;
    };
    if (differs() || returns_early(run, word, deadline, site))
        return;
    if (!run.exploring() && peek(word) != value)
        return;

    self.steady = true;
    perform({.what = verb::exchange,
             .target = run.sleepers_of(word.address),
             .order = acq_rel,
             .site = site,
             .operand = self.id + 1U,
             .change = enqueued});
    word.shape = form::hidden;
    if (differs())
        run.stop(status::excused);
    self.steady = false;
    run.note("goes to sleep", 0, site, word);
    ++self.sleeps;

    if (deadline == never) {
        self.asleep = true;
        wait(is_woken, &self, site);
        self.asleep = false;
    } else if (!is_woken(&self)) {
        run.stop(status::excused); // it would have timed out
    }
    run.note("wakes", 0, site, word);
}

void wake(cell word, bool all, call_site site, const void *code)
{
    execution &run = execution::current();
    const u64 queue = perform({.what = verb::exchange,
                               .target = run.sleepers_of(word.address),
                               .order = acq_rel,
                               .site = site,
                               .operand = all ? 1U : 0U,
                               .change = dequeued,
                               .code = code})
                          .found;
    if (queue == 0)
        run.note("finds nobody to wake", 0, site, word);
    for (u64 woken = all ? queue : queue & digit_mask; woken != 0; woken >>= digit_bits) {
        run.note("wakes thread {}", woken & digit_mask, site, word);
        perform({verb::fetch_add, wake_ups_of(run.threads[(woken & digit_mask) - 1]), release, site,
                 1});
    }
}

} // namespace locklab::model
