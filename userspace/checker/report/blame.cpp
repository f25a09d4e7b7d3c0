// SPDX-License-Identifier: GPL-2.0-only
#include "checker/report/blame.hpp"

#include <fmt/core.h>

#include <csignal>
#include <cstring>
#include <set>

#include "checker/runtime/recording.hpp"

namespace locklab::model {
namespace {

void note_for(execution &run, task &stopped, const char *text, call_site site)
{
    step said{.site = site, .note = text};
    record(run, stopped, said);
}

} // namespace

void blame_race(execution &run, const step &first, const step &later, bool may_overlap)
{
    const address_space::named_block *named = run.memory.name_of(later.target.address);
    const auto both = fmt::format("threads {} and {}", first.thread + 1, later.thread + 1);
    failure it{failure::cause::fault,
               "data_race",
               both + " use the same data, and no release and acquire order them",
               {first.number, later.number}};
    if (first.what == verb::reclaim || later.what == verb::reclaim) {
        const bool pooled = run.memory.is_clients(later.target.address) ||
                            run.memory.is_clients(first.target.address);
        it.kind = pooled ? "use_after_reclamation" : "use_after_free";
        it.story = pooled
                       ? "a node is used, and nothing orders that before its reclamation"
                       : "a block of the heap is used, and nothing orders that before it is freed";
    } else if (named != nullptr && named->exclusive && may_overlap) {
        it.kind = "two_holders";
        it.story = both + " hold the lock at once";
    }
    end_with(run, std::move(it));
}

// A thread that waits to join another is not to blame, unless they all do.
void blame_hang(execution &run, bool is_certain)
{
    constexpr const char *fates[] = {"waits for ever", "never gets the lock", "is never woken",
                                     "loops for ever"};
    constexpr const char *kinds[] = {"stuck", "deadlock", "lost_wakeup", "endless_loop"};
    std::set<waiting_for> causes;
    std::string story;
    for (task &each : run.tasks) {
        if (each.is_over())
            continue;
        const waiting_for what = each.waiting.what;
        const bool joins = each.state == status::suspended;
        const char *fate = joins ? "never gets to join" : fates[static_cast<u8>(what)];
        note_for(run, each, what == waiting_for::wake_up ? "sleeps for ever" : fate,
                 each.waiting.site);
        if (joins)
            continue;
        causes.insert(what);
        story += fmt::format("{}{}thread {} {}", story.empty() ? "" : ", and ",
                             each.on->where == context::task ? "" : "the handler that interrupted ",
                             each.id + 1, fate);
    }
    if (!is_certain)
        story += fmt::format(", as far as the limit of {} further steps shows", most_idle_steps);
    const waiting_for worst = causes.empty()                          ? waiting_for::lock
                              : causes.contains(waiting_for::nothing) ? waiting_for::nothing
                                                                      : *causes.begin();
    run.fail_with({failure::cause::fault, kinds[static_cast<u8>(worst)],
                   story.empty() ? "threads wait to join each other" : story});
}

void blame_signal(execution &run, const trapped_at &where)
{
    const char *signal = sigabbrev_np(where.signal);
    task *culprit = run.abandon_task();
    if (culprit == nullptr) {
        run.fail_with(
            {failure::cause::limit, "", fmt::format("the checker died of SIG{}", signal)});
        return;
    }
    const std::string who = run.stage() == phase::set_up ? "the set-up"
                            : run.stage() == phase::audit
                                ? "the final audit"
                                : fmt::format("thread {}", culprit->id + 1);
    const bool loops = where.signal == SIGVTALRM;
    const std::string story = loops ? who + " loops for over a second, and uses no atomic"
                                    : fmt::format("{} crashes with SIG{}", who, signal);
    if (culprit->body.has_overflowed_to(where.address))
        run.fail_with({failure::cause::fault, "stack_overflow", story_of_overflow(*culprit)});
    else if (loops && run.subject.family.is_program) // it may well compute for that long
        run.fail_with({failure::cause::limit, "", story});
    else
        run.fail_with({failure::cause::fault, loops ? "endless_loop" : "crash", story});

    // A call stack has return addresses, which follow their instruction.
    call_stack calls =
        culprit->body.owns(where.frame) ? stack_above(culprit->body, where.frame) : call_stack{};
    std::shift_right(calls.begin(), calls.end(), 1);
    calls[0] = static_cast<const char *>(where.code) + 1;
    note_for(run, *culprit, loops ? "never gets further" : "crashes", site_of(calls));
}

} // namespace locklab::model
