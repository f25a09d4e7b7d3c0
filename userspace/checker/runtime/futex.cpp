// SPDX-License-Identifier: GPL-2.0-only
//
// A futex, made of atomics that only the checker sees.
#include "checker/runtime/futex.hpp"

#include <fmt/core.h>

#include "checker/runtime/current.hpp"
#include "checker/runtime/operations.hpp"
#include "checker/runtime/waiting.hpp"

namespace locklab::model {
namespace {

// A word's sleepers are a queue of digits, each a task's id plus 1, with the oldest lowest.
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

// A word beside each that is slept on, for its queue.
struct sleep_queues {
    span<u64> queues;
    std::vector<const void *> slept_on;
};

cell sleepers_of(execution &run, cell word)
{
    auto &[queues, slept_on] = run.state.get<sleep_queues>();
    const auto slot =
        static_cast<usize>(std::ranges::find(slept_on, word.address) - slept_on.begin());
    if (slot == queues.size)
        give_up(run, fmt::format("threads sleep on more than {} words", queues.size));
    if (slot == slept_on.size())
        slept_on.push_back(word.address);
    return {&queues[slot], sizeof(u64), form::hidden};
}

// Returns the queue as it was.
u64 change_queue(execution &run, cell word, u64 (*change)(u64, u64), u64 operand, call_site site)
{
    return perform({.what = verb::exchange,
                    .target = sleepers_of(run, word),
                    .order = acq_rel,
                    .site = site,
                    .operand = operand,
                    .change = change})
        .found;
}

cell wake_ups_of(const task &sleeper)
{
    return {sleeper.wake_ups, sizeof(u64), form::hidden};
}

bool is_woken(task &self)
{
    return perform({verb::load, wake_ups_of(self), acquire}).found == self.sleeps;
}

void await_wake_up(task &self, waiting_for what, call_site site)
{
    block_until(
        self, what, [](void *it) { return is_woken(*static_cast<task *>(it)); }, &self, site);
}

void time_out(execution &run, const char *how, cell word, nanoseconds deadline, call_site site)
{
    task &self = run.self();
    ++self.clock.time_outs;
    ++self.done.own_changes;
    note(run, how, 0, site, word);
    self.clock.reach(deadline);
}

// At its deadline it leaves the queue, unless a wake has taken it out already.
bool is_woken_in_time(execution &run, cell word, call_site site)
{
    task &self = run.self();
    if (run.in_charge().wait_for_a_while(self, is_woken))
        return true;
    const u64 queue = change_queue(run, word, without, self.id + 1U, site);
    if (without(queue, self.id + 1U) != queue)
        return false;
    await_wake_up(self, waiting_for::value, site);
    return true;
}

} // namespace

void make_sleep_queues(execution &run)
{
    constexpr usize most_words = 64;
    run.state.get<sleep_queues>().queues = {
        static_cast<u64 *>(run.memory.allocate(most_words * sizeof(u64))), most_words};
}

bool returns_early(execution &run, cell word, nanoseconds deadline, call_site site)
{
    if (deadline != never && run.in_charge().choose(run.self(), choice::time_out)) {
        time_out(run, "sleeps until its deadline", word, deadline, site);
        return true;
    }
    if (!choose_spurious(run, choice::spurious_wake_up))
        return false;
    note(run, "wakes for no reason", 0, site, word);
    return true;
}

void join_sleepers(execution &run, cell word, call_site site)
{
    change_queue(run, word, enqueued, run.self().id + 1U, site);
}

void stay_asleep(execution &run, cell word, nanoseconds deadline, call_site site)
{
    task &self = run.self();
    note(run, "goes to sleep", 0, site, word);
    ++self.sleeps;
    if (deadline == never) {
        await_wake_up(self, waiting_for::wake_up, site);
    } else if (!is_woken_in_time(run, word, site)) {
        --self.sleeps;
        time_out(run, "times out", word, deadline, site);
        return;
    }

    // It may get its CPU back too late, and must then not lose the wake-up that it has used.
    if (deadline != never && run.in_charge().choose(self, choice::late_wake_up))
        time_out(run, "wakes, after its deadline", word, deadline, site);
    else
        note(run, "wakes", 0, site, word);
}

// The kernel reads the word and queues under one lock. Here the second read comes after the
// queueing, and so after every earlier wake; if it differs, the first could have said so.
// That read follows a full barrier there, so it is at least seq_cst.
bool sleep(cell word, u64 value, nanoseconds deadline, call_site site)
{
    execution &run = current();
    task &self = run.self();
    const auto differs = [&](memory_order order) {
        return perform({verb::load, word, order, site}).found != value;
    };
    if (differs(relaxed) || !run.in_charge().may_be_latest(word, value))
        return false;
    if (returns_early(run, word, deadline, site))
        return true;

    self.is_indivisible = true;
    join_sleepers(run, word, site);
    word.shape = form::hidden;
    if (differs(seq_cst))
        run.stop(status::blocked);
    self.is_indivisible = false;
    stay_asleep(run, word, deadline, site);
    return true;
}

u32 wake(cell word, u32 most, call_site site)
{
    execution &run = current();
    u64 queue = change_queue(run, word, dequeued, min(most, most_threads), site);
    if (queue == 0)
        note(run, "finds nobody to wake", 0, site, word);
    u32 woken = 0;
    for (; queue != 0 && woken < most; queue >>= digit_bits, ++woken) {
        note(run, "wakes thread {}", queue & digit_mask, site, word);
        perform(
            {verb::fetch_add, wake_ups_of(run.tasks[(queue & digit_mask) - 1]), release, site, 1});
    }
    return woken;
}

} // namespace locklab::model
