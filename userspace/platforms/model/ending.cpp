// SPDX-License-Identifier: GPL-2.0-only
//
// How an execution ends: in an audit, in a hang, or in a fault on the way.
#include <fmt/core.h>

#include <climits>
#include <csignal>
#include <cstring>

#include "platforms/model/execution.hpp"
#include "platforms/model/sampler.hpp"
#include "process/debug_info.hpp"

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
    if (all(status::finished)) {
        past_.save(*this, threads[0], after_every_event);
        audit();
    } else if (!some_thread_goes_on() && !failure_) {
        past_.rewind(*this, after_every_event);
        phase_ = phase::exploring;
        blame_hang();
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
        if (each.state != status::finished) {
            past_.save(*this, each, after_every_event);
            each.state = status::ready;
        }
    }

    phase_ = phase::going_on;
    for (u32 taken = 0, earlier = 1;
         taken < most_idle_steps && exchange(earlier, taken) != taken;) {
        for (thread &each : threads) {
            if (!each.can_run())
                continue;
            resume(each);
            ++taken;
            ++work;
            const thread_state &was = before[each.id];
            const bool surprised = each.surprises != was.surprises;
            if (!failure_ && each.actions == was.actions && each.state != status::excused &&
                (noisy || (!surprised && each.effects == was.effects)))
                continue;

            if (!failure_ && !noisy && !surprised && was.state == status::tired) {
                subject.known.loops[was.ahead.path].patience = 2 * (was.ahead.limit + taken);
                failure_ = {failure::cause::lesson};
            }
            return true;
        }
    }
    return false;
}

void execution::blame_hang()
{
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
    failure_ = {failure::cause::fault, all_asleep ? "lost_wakeup" : "stuck", story};
}

void execution::end_with(failure found)
{
    failure_ = std::move(found);
    for (;;)
        self().body.suspend();
}

void execution::fail(const char *kind, std::string story)
{
    if (!is_watched())
        end_with({failure::cause::fault, kind, std::move(story)});
    step last{.note = "goes wrong here"};
    log(last);
    end_with({failure::cause::fault, kind, std::move(story), {last.number}});
}

void execution::give_up(std::string story)
{
    end_with({failure::cause::limit, "", std::move(story)});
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
        it.kind = "use_after_reclamation";
        it.story = "a node is used, and nothing orders that before its reclamation";
    } else if (named != nullptr && named->exclusive && may_overlap) {
        it.kind = "two_holders";
        it.story = both + " hold the lock at once";
    }
    end_with(std::move(it));
}

void execution::blame_signal(int number)
{
    if (running_ == nullptr) {
        failure_ = {failure::cause::limit, "",
                    fmt::format("the checker died of SIG{}", sigabbrev_np(number))};
        return;
    }
    const bool loops = number == SIGVTALRM;
    const std::string who = phase_ == phase::set_up  ? "the set-up"
                            : phase_ == phase::audit ? "the final audit"
                                                     : fmt::format("thread {}", self().id + 1);
    failure_ = {failure::cause::fault, loops ? "endless_loop" : "crash",
                loops ? who + " loops for over a second, and uses no atomic"
                      : fmt::format("{} crashes with SIG{}", who, sigabbrev_np(number))};
    note(loops ? "never gets further" : "crashes");
    running_ = nullptr;
}

void fail(const char *kind, const char *story)
{
    execution::current().fail(kind, story);
}

void unmodelled(const char *instruction, const void *code)
{
    const source_line place = line_of_call(code);
    execution::current().give_up(fmt::format(
        "{}:{} has `{}`, and of assembly only a pause and a compiler barrier are modelled",
        place.file, place.line, instruction));
}

} // namespace locklab::model
