// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "harness/run.hpp"

#include "harness/barrier.hpp"
#include "harness/perturber.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {
namespace {

// The mean number of operations to a timed one. Only timed ones look at the
// deadline and offer the CPU, so the slower they are, the more must be.
class sampling_interval {
public:
    u32 next(nanoseconds time)
    {
        constexpr u32 longest = 256;
        const nanoseconds batch = time - exchange(last_, time);
        if (batch >= microseconds(400))
            interval_ = max(interval_ / 2, 1U);
        else if (batch < microseconds(20))
            interval_ = min(interval_ * 2, longest);
        return interval_;
    }

private:
    u32 interval_ = 1;
    nanoseconds last_;
};

} // namespace

run::run(const subject_side &subject, const run_plan &plan)
    : subject_(subject), plan_(plan), monitor_(plan.watchdog, {progress_of, this})
{}

// An excuse counts as progress both before and after the reading, since the stop may end at once.
u64 run::progress_of(const void *experiment)
{
    const run &self = *static_cast<const run *>(experiment);
    const bool excused = self.stopped_ != nullptr && self.stopped_(self.stopped_data_);
    return self.operations() +
           (excused ? self.excuses_.fetch_add(2, relaxed) + 1 : self.excuses_.load(relaxed));
}

bool run::prepare(arena &memory)
{
    if (!contenders_.prepare(memory, plan_.contenders(), plan_.homes))
        return false;
    exempt(this, sizeof(*this));
    for (u32 id = 0; id < plan_.contenders(); ++id) {
        exempt(&contenders_[id], sizeof(contender));
        contenders_[id].id = id;
        contenders_[id].random.seed(id + 1);
    }
    hold_.prepare(speed_, plan_.hold);
    think_.prepare(speed_, plan_.think);
    // QEMU's ticks() takes a lock that all vCPUs share, which would slow some subjects by half.
    if (!is_emulated()) {
        for (contender &each : contenders_) {
            const nanoseconds hold = hold_iterations(each) != 0 ? plan_.hold : nanoseconds{};
            each.longest.start(speed_.ticks_in(hold + plan_.think));
        }
    }
    if ((plan_.perturb_seed != 0 && !prepare_perturbation(memory)) ||
        !subject_.prepare(*this, memory))
        return false;
    monitor_.activate();
    return true;
}

bool run::prepare_perturbation(arena &memory)
{
    span<perturber> all;
    if (!memory.fill(all, plan_.threads))
        return false;
    for (u32 thread = 0; thread < plan_.threads; ++thread)
        all[thread].prepare(plan_, thread, speed_);
    perturbers_ = all.data;
    monitor_.expose_lost_wake_ups();

    // A consumer would wait for ever for a producer that has fallen quiet.
    if (subject_.waits_for_partners)
        return true;
    quiet_ = memory.make<barrier>();
    return quiet_ != nullptr;
}

void run::start()
{
    started_at_.store(stopwatch().count, release);
}

void run::stop()
{
    u64 running = 0;
    stopped_at_.compare_exchange_strong(running, stopwatch().count, relaxed);
}

void run::cancel()
{
    stop();
    monitor_.dismiss();
}

void run::await_start()
{
    if (arrived_.fetch_add(1, relaxed) + 1 == plan_.threads)
        start();
    while (!started() && !over())
        yield();
}

void run::work(u32 thread)
{
    contender &self = contenders_[thread];
    perturber *delays = perturbers_ != nullptr ? &perturbers_[thread] : nullptr;
    perturb_steps(delays);
    if (delays != nullptr)
        work_perturbed(self, *delays);
    else
        work_steadily(self);
    if (!monitor_.fired())
        subject_.leave(*this, self);
    perturb_steps(nullptr);
}

void run::work_steadily(contender &self)
{
    sampling_interval sampling;
    for (u64 unused = 0; !over(); cond_resched()) {
        if (self.id == 0) {
            hold_.time_now_and_then(self.last_asked);
            think_.time_now_and_then(self.last_asked);
        }
        const u32 interval = sampling.next(self.last_asked);
        // A random gap cannot fall into step with a pattern in the subject.
        const u32 untimed = self.random.below(2 * interval - 1);
        if (sample(self, operation::step, unused, interval) == outcome::over ||
            !subject_.untimed_steps(*this, self, untimed))
            stop();
    }
}

// Every operation is timed, and is a sample of contention by itself.
void run::work_perturbed(contender &self, perturber &delays)
{
    for (u64 unused = 0; !over();) {
        for (u32 left = delays.draw_burst(); left != 0 && !over(); --left, cond_resched()) {
            self.injected = delays.begin_operation();
            self.contention.restart(metered_operations_);
            sample(self, operation::step, unused, 1);
        }
        if (quiet_ != nullptr)
            quiet_->wait(plan_.threads, [&] { return over() || !in_time(stopwatch()); });
    }
}

bool run::in_time(nanoseconds time) const
{
    return time - nanoseconds{started_at_.load(relaxed)} < plan_.duration;
}

outcome run::operate(u32 id, operation what, u64 &value)
{
    if (!started() && !over())
        return outcome::early;
    const outcome result = over() ? outcome::over : sample(contenders_[id], what, value, 1);
    if (result == outcome::over && id < plan_.threads && !monitor_.fired())
        subject_.leave(*this, contenders_[id]);
    return result;
}

// Whoever first sees the deadline pass stops everyone, so the end of a run does
// not depend on a timer or on a thread that has to be scheduled.
outcome run::sample(contender &self, operation what, u64 &value, u32 weight)
{
    self.weight = weight;
    const nanoseconds asked = self.asked = stopwatch();
    nanoseconds served;
    const outcome result = in_time(asked) && !monitor_.fired()
                               ? subject_.timed(*this, self, what, value, served)
                               : outcome::over;

    if (result == outcome::over) {
        stop();
    } else if (result != outcome::unsupported) {
        self.seen_in = current_context();
        self.last_cpu = current_processor();
        self.strays += self.last_cpu != self.own_cpu ? 1 : 0;
        self.last_asked = asked;
        if (self.counts_overtakes() && self.overtaken.samples() != 0)
            self.waits.record_extreme(served - asked);
        else
            self.waits.record(served - asked, weight);
        if (self.samples++ == 0)
            self.first_asked = asked;
        if (self.contention.due(asked))
            self.contention.sample(metered_operations_, self.operations.load(relaxed), asked,
                                   served - asked + plan_.hold, plan_.think);
    }
    return result;
}

void run::finish()
{
    stop();
    for (contender &each : contenders_) {
        each.waits.record_extreme(speed_.time_of(each.longest.ticks()));
        overtaken_.merge(each.overtaken);
        waits_.merge(each.waits);
        waits_in_[static_cast<u32>(each.seen_in)].merge(each.waits);
        cond_resched();
    }

    // The monitor does not know whose wait it saw. A handler times every operation that it
    // finishes, so a wait longer than all that were timed is a thread's, unless it was given up.
    const nanoseconds longest = monitor_.longest_wait_seen();
    if (plan_.handlers == 0 || (longest > waits_.max() && !monitor_.fired()))
        waits_in_[static_cast<u32>(context::task)].record_extreme(longest);
    waits_.record_extreme(longest);

    if (plan_.could_combine)
        monitor_.note("combines", plan_.combines ? 1 : 0);

    // After a time-out a lock may be held for good, and an update half done.
    if (!monitor_.fired())
        subject_.audit(*this);
    monitor_.deactivate();
}

u64 run::operations() const
{
    u64 total = 0;
    for (const contender &each : contenders_)
        total += each.operations.load(relaxed);
    return total;
}

nanoseconds run::overlap() const
{
    nanoseconds from;
    nanoseconds until = never;
    for (u32 id = 0; id < plan_.threads; ++id) {
        from = max(from, contenders_[id].first_asked);
        until = min(until, contenders_[id].last_asked);
    }
    return min(until - from, elapsed());
}

nanoseconds run::elapsed() const
{
    if (!started())
        return {};
    return nanoseconds{stopped_at_.load(relaxed)} - nanoseconds{started_at_.load(relaxed)};
}

} // namespace locklab::inline LOCKLAB_PLATFORM
