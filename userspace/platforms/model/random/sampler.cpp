// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/model/random/sampler.hpp"

#include <fmt/core.h>

#include <bit>

#include "platforms/model/execution.hpp"

namespace locklab::model {

sampler::sampler(execution &run, const schedule &how, recent_steps picker)
    : recent(std::move(picker)), run_(run), how_(how)
{
    dice_.seed(how.seed);
    run.random = this;
    run.start_threads(phase::sampling);
}

sampler::~sampler()
{
    run_.random = nullptr;
}

// Null if every thread has finished, or waits for another.
thread *sampler::next_to_run()
{
    const auto count = static_cast<u32>(run_.threads.size());
    thread *first_due = nullptr;
    for (u32 left = count, id = dice_.below(count); left != 0; --left, id = (id + 1) % count) {
        thread &it = run_.threads[id];
        if (!it.can_run())
            continue;
        if (timings_[id].stalled_until <= now_)
            return &it;
        if (first_due == nullptr ||
            timings_[id].stalled_until < timings_[first_due->id].stalled_until)
            first_due = &it;
    }
    if (first_due != nullptr)
        timings_[first_due->id].stalled_until = 0;
    return first_due;
}

bool sampler::take_turn()
{
    thread *next = next_to_run();
    if (next == nullptr || now_ - last_progress_ > most_idle_steps) {
        if (run_.has_ended())
            run_.audit();
        else
            run_.blame_hang(next == nullptr);
        return false;
    }

    // A program is one long action, so any change to memory counts as getting on.
    const auto progress = [&] {
        return next->actions + (run_.subject.family.is_program ? next->effects : 0);
    };
    const u32 before = progress();
    next->state = status::ready;
    run_.resume(*next);
    if (next->state == status::excused)
        return false;
    if (progress() == before)
        return !run_.failed();
    last_progress_ = now_;
    return !run_.failed() && now_ < how_.most_steps;
}

// Each power of two is about as likely as any other. Nobody is stalled while nobody gets on.
void sampler::stall(thread &self)
{
    if (now_ - last_progress_ > how_.longest_stall)
        return;
    const u32 range = how_.longest_stall - how_.shortest_stall + 1;
    const u32 length = dice_.below(max(range >> dice_.below(std::bit_width(range)), 1U));
    timings_[self.id].stalled_until = now_ + how_.shortest_stall + length;
    run_.stop(status::ready);
}

void sampler::before_step(thread &self)
{
    ++now_;
    if (self.steady)
        return;
    if (one_in(how_.stall_odds))
        stall(self);
    else if (exchange(must_switch_, false) || one_in(how_.switch_odds))
        run_.stop(status::ready);
}

void sampler::dwell(thread &self)
{
    if (one_in(how_.dwell_odds))
        stall(self);
}

// A stale load may be placed earlier than it was made, and a handler borrows its thread's time.
void sampler::ask_in_order(const thread &self)
{
    if (how_.stale_odds == 0 && run_.plan.handler.empty())
        timings_[self.id].asked = ++now_;
}

void sampler::begin_waiting(const thread &self)
{
    if (timing &own = timings_[self.id]; own.asked != 0 && own.began_waiting == 0) {
        own.began_waiting = ++now_;
        run_.note("has begun to wait", 0, self.waits_at);
    }
}

void sampler::answered(const thread &self, bool served)
{
    const u32 asked = exchange(timings_[self.id].asked, 0);
    timings_[self.id].began_waiting = 0;
    for (const thread &other : run_.threads) {
        if (const u32 since = timings_[other.id].began_waiting;
            served && since != 0 && since < asked)
            run_.fail("out_of_order",
                      fmt::format("thread {} asked after thread {} had begun to wait, and was "
                                  "served first, in a lock that claims to be FIFO",
                                  self.id + 1, other.id + 1));
    }
}

namespace {

template <class Method, class... Arguments>
void tell_sampler(Method method, Arguments... arguments)
{
    if (execution &run = execution::current(); run.stage() == phase::sampling)
        (run.random->*method)(run.self(), arguments...);
}

} // namespace

void dwell()
{
    tell_sampler(&sampler::dwell);
}

void ask_in_order()
{
    tell_sampler(&sampler::ask_in_order);
}

void begin_waiting()
{
    tell_sampler(&sampler::begin_waiting);
}

void answered(bool served)
{
    tell_sampler(&sampler::answered, served);
}

} // namespace locklab::model
