// SPDX-License-Identifier: GPL-2.0-only
//
// How an execution ends: in an audit, in a hang, or in a fault on the way.
#include <fmt/core.h>

#include <climits>
#include <csignal>
#include <cstring>
#include <set>

#include "platforms/model/execution.hpp"
#include "platforms/model/random/sampler.hpp"

namespace locklab::model {
namespace {

// A checkpoint that any other graph undoes.
constexpr event_id after_every_event = INT_MAX;

} // namespace

// A thread that is still requesting is held back for symmetry.
void execution::conclude()
{
    if (any(status::excused) || any(status::outdated) || any(status::requesting))
        return;
    if (has_ended()) {
        past_.save(*this, threads[0], after_every_event);
        audit();
    } else if (!some_thread_goes_on() && !failure_) {
        const bool is_certain = std::ranges::none_of(threads, &thread::can_run);
        past_.rewind(*this, after_every_event);
        phase_ = phase::exploring;
        blame_hang(is_certain);
    }
}

// Nobody can move, but some may only have read a value that is not the latest. In the end
// everyone sees that, so let them take turns at trying. If one then gets anywhere, the execution in
// which it does so at once is explored too. While a thread that was cut short keeps changing
// memory, only the end of an action counts as that.
bool execution::some_thread_goes_on()
{
    const bool noisy = any(status::cut_short);
    std::array<thread_state, most_threads> before;
    for (thread &each : threads) {
        before[each.id] = each;
        if (each.state != status::finished && each.state != status::gated) {
            past_.save(*this, each, after_every_event);
            each.state = status::ready;
        }
    }

    phase_ = phase::going_on;
    for (u32 taken = 0, earlier = 1;
         taken < most_idle_steps && exchange(earlier, taken) != taken;) {
        // Threads that back off from each other could do so in step for ever.
        const u64 sitting_out = mix(taken) & mix(taken + 1);
        for (thread &each : threads) {
            if (!each.can_run())
                continue;
            if ((sitting_out >> each.id & 1) != 0) {
                ++taken;
                continue;
            }
            resume(each);
            ++taken;
            ++work;
            const thread_state &was = before[each.id];
            const bool surprised = each.surprises != was.surprises;
            if (!failure_ && each.actions == was.actions && each.state != status::excused &&
                (noisy || (!surprised && each.effects == was.effects)))
                continue;

            if (failure_ && failure_->why == failure::cause::fault)
                failure_->story += ", some steps after those shown";
            if (!failure_ && !noisy && !surprised && was.state == status::tired) {
                subject.known.loops[was.ahead.path].patience = 2 * (was.ahead.limit + taken);
                failure_ = {failure::cause::lesson};
            }
            return true;
        }
    }
    return false;
}

// A thread that waits to join another is not to blame, unless they all do.
void execution::blame_hang(bool is_certain)
{
    const auto ending = static_cast<u32>(steps.size());
    constexpr const char *fates[] = {"waits for ever", "never gets the lock", "is never woken",
                                     "loops for ever"};
    constexpr const char *kinds[] = {"stuck", "deadlock", "lost_wakeup", "endless_loop"};
    std::set<waiting_for> causes;
    std::string story;
    for (thread &each : threads) {
        if (each.is_over())
            continue;
        running_ = &each;
        const bool joins = each.state == status::gated;
        const char *fate = joins ? "never gets to join" : fates[static_cast<u8>(each.blocked)];
        note(each.blocked == waiting_for::wake_up ? "sleeps for ever" : fate, 0, each.waits_at);
        if (joins)
            continue;
        causes.insert(each.blocked);
        story += fmt::format("{}{}thread {} {}", story.empty() ? "" : ", and ",
                             each.where == context::task ? "" : "the handler that interrupted ",
                             each.id + 1, fate);
    }
    running_ = nullptr;
    if (!is_certain)
        story += fmt::format(", as far as the limit of {} further steps shows", most_idle_steps);
    const waiting_for worst = causes.empty()                          ? waiting_for::lock
                              : causes.contains(waiting_for::nothing) ? waiting_for::nothing
                                                                      : *causes.begin();
    failure_ = {failure::cause::fault,
                kinds[static_cast<u8>(worst)],
                story.empty() ? "threads wait to join each other" : story,
                {},
                ending};
}

void execution::end_with(failure found)
{
    failure_ = std::move(found);
    for (;;)
        self().body.suspend();
}

void execution::fail(const char *kind, std::string story, call_site site)
{
    if (!is_watched())
        end_with({failure::cause::fault, kind, std::move(story)});
    step last{.site = site, .note = "goes wrong here"};
    log(last);
    end_with({failure::cause::fault, kind, std::move(story), {last.number}});
}

void execution::give_up(std::string story)
{
    end_with({failure::cause::limit, "", std::move(story)});
}

void execution::meet_limit(std::string story)
{
    if (phase_ == phase::sampling || phase_ == phase::going_on)
        stop(status::excused);
    end_with({failure::cause::size, "", std::move(story)});
}

void execution::start_again()
{
    end_with({failure::cause::lesson});
}

// If one critical section is not even a cause of the other, the two can overlap in time.
// A random execution knows its earlier step only when it is run again to be traced.
void execution::blame_conflict(u32 earlier, const step &later)
{
    const auto found = std::ranges::find(steps, earlier, &step::number);
    const step &first = found != steps.end() ? *found : later;
    const memory::named_block *named = world.name_of(later.target.address);
    const thread &me = self();
    const bool may_overlap =
        exploring() ? me.events.empty() ||
                          !events()[me.events.back()].causes.has(first.thread, first.position)
                    : threads[first.thread].position == first.position;
    const auto both = fmt::format("threads {} and {}", first.thread + 1, later.thread + 1);

    failure it{failure::cause::fault,
               "data_race",
               both + " use the same data, and no release and acquire order them",
               {earlier, later.number}};
    if (first.what == verb::reclaim || later.what == verb::reclaim) {
        const bool pooled = world.owns(later.target.address) || world.owns(first.target.address);
        it.kind = pooled ? "use_after_reclamation" : "use_after_free";
        it.story = pooled
                       ? "a node is used, and nothing orders that before its reclamation"
                       : "a block of the heap is used, and nothing orders that before it is freed";
    } else if (named != nullptr && named->exclusive && may_overlap) {
        it.kind = "two_holders";
        it.story = both + " hold the lock at once";
    }
    end_with(std::move(it));
}

void execution::blame_signal(const trapped_at &where)
{
    const int number = where.signal;
    if (running_ == nullptr) {
        failure_ = {failure::cause::limit, "",
                    fmt::format("the checker died of SIG{}", sigabbrev_np(number))};
        return;
    }
    const bool loops = number == SIGVTALRM;
    const std::string who = phase_ == phase::set_up  ? "the set-up"
                            : phase_ == phase::audit ? "the final audit"
                                                     : fmt::format("thread {}", self().id + 1);
    // A program may well compute for that long.
    failure_ = {loops && subject.family.is_program ? failure::cause::limit : failure::cause::fault,
                loops && subject.family.is_program ? ""
                : loops                            ? "endless_loop"
                                                   : "crash",
                loops ? who + " loops for over a second, and uses no atomic"
                      : fmt::format("{} crashes with SIG{}", who, sigabbrev_np(number))};
    self().unfinished = {};

    // A call stack has return addresses, which follow their instruction.
    call_stack calls =
        self().body.owns(where.frame) ? stack_above(self().body, where.frame) : call_stack{};
    std::shift_right(calls.begin(), calls.end(), 1);
    calls[0] = static_cast<const char *>(where.code) + 1;
    note(loops ? "never gets further" : "crashes", 0, site_of(calls));
    running_ = nullptr;
}

void fail(const char *kind, const char *story)
{
    execution::current().fail(kind, story);
}

void unmodelled(const char *what)
{
    if (!execution::is_running()) {
        fmt::print(stderr, "{} is not modelled\n", what);
        std::abort();
    }
    execution &run = execution::current();
    const call_site site = resolved(run.here());
    run.give_up(fmt::format("{}:{}: {} is not modelled", site.file, site.line, what));
}

} // namespace locklab::model
