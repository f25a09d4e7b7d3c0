// SPDX-License-Identifier: GPL-2.0-only
//
// How an execution ends: in an audit, in a hang, or in a fault on the way.
#include <fmt/core.h>

#include <csignal>
#include <cstring>

#include "platforms/model/execution.hpp"

namespace locklab::model {

void execution::conclude()
{
    if (any(status::excused))
        return;
    store_latest_values();
    if (all(status::finished)) {
        for (const thread &each : threads)
            threads[0].clock = max(threads[0].clock, each.clock);
        run_alone(phase::audit, [this] { client_->audit(); });
    } else if (!some_wait_ends() && !failure_) {
        blame_hang();
    }
}

void execution::store_latest_values()
{
    for (const event &each : events().events()) {
        if (each.what == event::kind::write && events().is_latest(each))
            set_latest({each.address, each.size}, each.value);
    }
}

// Nobody can move, but some may only have read a value that is not the latest. In the end
// everyone sees that, so let them take turns at trying. If a wait then ends, the executions
// in which it ends at once are explored too.
bool execution::some_wait_ends()
{
    for (const thread &each : threads) {
        for (const repetition::entry &read : each.repeats.entries()) {
            if (each.state == status::circling && latest(read.done.target) != read.found)
                return true;
        }
    }

    phase_ = phase::going_on;
    for (u32 iteration = 0; iteration < most_iterations; ++iteration) {
        for (thread &each : threads) {
            if (each.state != status::waiting && each.state != status::cut_short)
                continue;
            resume(each);
            if (failure_ || each.waits == 0)
                return true;
        }
    }
    return false;
}

void execution::blame_hang()
{
    phase_ = phase::exploring;
    bool all_asleep = true;
    std::string story;
    for (thread &each : threads) {
        if (each.state == status::finished)
            continue;
        running_ = &each;
        note(each.asleep ? "sleeps for ever" : "waits for ever", 0, each.waits_at);
        all_asleep = all_asleep && each.asleep;
        story += fmt::format("{}{}thread {} {}", story.empty() ? "" : ", and ",
                             each.where == context::task ? "" : "the handler that interrupted ",
                             each.id + 1, each.asleep ? "is never woken" : "waits for ever");
    }
    running_ = nullptr;
    failure_ = {all_asleep ? "lost_wakeup" : "stuck", story};
}

void execution::fail(const char *kind, std::string story)
{
    failure_ = {kind, std::move(story)};
    if (exploring() && kind != nullptr) {
        note("goes wrong here");
        failure_->steps = {static_cast<u32>(steps.size() - 1)};
    }
    for (;;)
        self().body.suspend();
}

// If one critical section is not even a cause of the other, the two can overlap in time.
void execution::blame_conflict(u32 earlier)
{
    const step &first = steps[earlier];
    const step &second = steps.back();
    const memory::named_block *named = world.name_of(second.target.address);
    const auto both = fmt::format("threads {} and {}", first.thread + 1, second.thread + 1);

    if (first.what == verb::reclaim || second.what == verb::reclaim) {
        failure_ = {"use_after_reclamation",
                    "a node is used, and nothing orders that before its reclamation"};
    } else if (named != nullptr && named->exclusive &&
               !self().causes.has(first.thread, first.position)) {
        failure_ = {"two_holders", both + " hold the lock at once"};
    } else {
        failure_ = {"data_race",
                    both + " use the same data, and no release and acquire order them"};
    }
    failure_->steps = {earlier, static_cast<u32>(steps.size() - 1)};
    for (;;)
        self().body.suspend();
}

void execution::blame_signal(int number)
{
    if (running_ == nullptr) {
        failure_ = {nullptr, fmt::format("the checker died of SIG{}", sigabbrev_np(number))};
        return;
    }
    const bool loops = number == SIGVTALRM;
    const std::string who = phase_ == phase::set_up  ? "the set-up"
                            : phase_ == phase::audit ? "the final audit"
                                                     : fmt::format("thread {}", self().id + 1);
    failure_ = {loops ? "endless_loop" : "crash",
                loops ? who + " loops outside spin_until"
                      : fmt::format("{} crashes with SIG{}", who, sigabbrev_np(number))};
    note(loops ? "never gets further" : "crashes");
}

} // namespace locklab::model
