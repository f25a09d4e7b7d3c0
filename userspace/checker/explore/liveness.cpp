// SPDX-License-Identifier: GPL-2.0-only
#include "checker/explore/liveness.hpp"

namespace locklab::model {

liveness fair_scheduler::take_over()
{
    is_noisy_ = replay_.any_held(hold::loop_bound) || *run_.has_met_run_bound;
    time_ = {};
    for (explored_task &each : replay_.tasks) {
        task &it = *each.it;
        time_ = max(time_, it.clock.latest());
        before_[it.id] = {it.done, each.is_held(hold::spinloop)};
        if (it.state != status::finished && it.state != status::suspended) {
            replay_.past.save(each, after_every_event);
            it.state = status::runnable;
        }
    }
    run_.hand_over(*this);
    idle_watch watch(run_);
    if (some_task_goes_on(watch) || run_.is_redundant())
        return liveness::goes_on;
    const liveness found = std::ranges::none_of(run_.tasks, &task::can_run) ? liveness::hangs
                           : watch.shows_a_hang() ? liveness::seems_to_hang
                                                  : liveness::unknown;
    replay_.past.rewind(after_every_event);
    return found;
}

bool fair_scheduler::some_task_goes_on(idle_watch &watch)
{
    for (u32 taken = 0, earlier = 1;
         taken < most_idle_steps && exchange(earlier, taken) != taken;) {
        watch.look(taken);

        // Tasks that back off from each other could do so in step for ever.
        const u64 sitting_out = mix(taken) & mix(taken + 1);
        for (task &each : run_.tasks) {
            if (!each.can_run())
                continue;
            ++taken;
            if ((sitting_out >> each.id & 1) == 0 && gets_on_in_a_turn(each, taken))
                return true;
        }
    }
    return false;
}

// Amid noise, only the end of an action counts.
bool fair_scheduler::gets_on_in_a_turn(task &next, u32 taken)
{
    next.clock.hear_of(time_);
    run_.resume(next);
    time_ = next.clock.latest();
    ++replay_.spent.work;
    if (std::optional<failure> found = run_.failed()) {
        if (found->why == failure::cause::fault)
            found->story += ", some steps after those shown";
        run_.fail_with(*found);
        return true;
    }
    const stopped_task &was = before_[next.id];
    const bool met_interference = next.done.interferences != was.done.interferences;
    if (next.done.actions == was.done.actions && next.state != status::blocked &&
        (is_noisy_ || (!met_interference && next.done.effects == was.done.effects)))
        return false;

    // Its loop has ended by itself, so it should have run further ahead.
    if (was.had_run_ahead && !is_noisy_ && !met_interference) {
        const auto &ahead = replay_.tasks[next.id].ahead;
        run_.subject.known.loops[ahead.path].run_ahead = 2 * (ahead.limit + taken);
        run_.fail_with({failure::cause::restart});
    }
    return true;
}

void fair_scheduler::scheduling_point(task & /*self*/)
{
    run_.stop(status::runnable);
}

// It has got somewhere.
void fair_scheduler::synchronise(task & /*self*/, const undoable<sync_point> * /*awaited*/)
{
    run_.stop(status::blocked);
}

} // namespace locklab::model
