// SPDX-License-Identifier: GPL-2.0-only
//
// Waits, after VSync's await model checking (Oberhauser and others, 2021), and a futex.
//
// A try that fails and changes nothing might as well not have been made. So the thread stops
// there, and is set going again only by a revisit of one of that try's reads.
#include "platforms/model/execution.hpp"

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
    return perform({verb::load, wake_ups_of(self), acquire, self.waits_at}) == self.sleeps;
}

// What a try may change.
struct footprint {
    u64 effects;
    u64 own_changes;
    usize stack;

    footprint(const thread &self, const void *frame)
        : effects(self.effects), own_changes(self.own_changes), stack(self.body.digest_above(frame))
    {}

    bool operator==(const footprint &) const = default;
};

struct tries {
    u32 in_all = 0;
    u32 with_effects = 0;
};

void after_failed_try(execution &run, const footprint &before, const footprint &after, tries &count)
{
    thread &self = run.self();
    // A loop that reads is stopped sooner: see repetition.hpp.
    if (before == after || count.in_all >= 2 * most_iterations) {
        self.deferred.reset();
        run.stop(status::waiting);
        return;
    }
    run.write_deferred();
    if (before.effects != after.effects && ++count.with_effects == most_tries_with_effects)
        run.stop(status::cut_short);
}

} // namespace

// Not inlined, so that all that the condition can refer to is above this frame.
[[gnu::noinline]] void wait(bool (*ready)(void *), void *condition, call_site site)
{
    execution &run = execution::current();
    thread &self = run.self();
    const void *frame = __builtin_frame_address(0);
    if (run.exploring())
        run.write_deferred();
    if (self.waits++ == 0)
        self.repeats.enter_wait();
    self.learn(site.line);

    for (tries count;; ++count.in_all) {
        self.waits_at = site;
        const footprint before(self, frame);
        if (ready(condition))
            break;
        if (run.exploring())
            after_failed_try(run, before, {self, frame}, count);
        else if (run.stage() == phase::going_on)
            run.stop(self.state);
        else if (count.in_all == most_iterations)
            run.fail("stuck", run.stage() == phase::set_up
                                  ? "a wait never ends, before the threads have started"
                                  : "once all the threads have finished, a wait never ends");
    }

    if (run.exploring())
        run.write_deferred();
    if (--self.waits == 0 && run.stage() == phase::going_on)
        run.stop(self.state);
}

// The kernel reads the word and queues under one lock. Here the second read comes after the
// queueing, and so after every earlier wake; if it differs, the first could have said so.
void sleep(cell word, u64 value, nanoseconds deadline, call_site site)
{
    execution &run = execution::current();
    thread &self = run.self();
    const auto differs = [&] { return perform({verb::load, word, relaxed, site}) != value; };
    if (differs())
        return;
    if (deadline != never && self.time_outs < most_time_outs && run.choose()) {
        ++self.time_outs;
        run.note("sleeps until its deadline", 0, site, word);
        self.clock = max(self.clock, deadline);
        return;
    }
    if (run.choose_spurious()) {
        run.note("wakes for no reason", 0, site, word);
        return;
    }

    perform({.what = verb::exchange,
             .target = run.sleepers_of(word.address),
             .order = acq_rel,
             .site = site,
             .operand = self.id + 1U,
             .change = enqueued});
    word.shape = form::hidden;
    if (differs())
        run.stop(status::excused);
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

void wake(cell word, bool all, call_site site)
{
    execution &run = execution::current();
    const u64 queue = perform({.what = verb::exchange,
                               .target = run.sleepers_of(word.address),
                               .order = acq_rel,
                               .site = site,
                               .operand = all ? 1U : 0U,
                               .change = dequeued});
    if (queue == 0)
        run.note("finds nobody to wake", 0, site, word);
    for (u64 woken = all ? queue : queue & digit_mask; woken != 0; woken >>= digit_bits) {
        run.note("wakes thread {}", woken & digit_mask, site, word);
        perform({verb::fetch_add, wake_ups_of(run.threads[(woken & digit_mask) - 1]), release, site,
                 1});
    }
}

// Each thread has a clock of its own, which moves when it is read.
nanoseconds now()
{
    thread &self = execution::current().self();
    ++self.own_changes;
    return self.clock = self.clock + microseconds(1);
}

} // namespace locklab::model
