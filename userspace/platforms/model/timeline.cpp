// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/model/timeline.hpp"

#include "platforms/model/execution.hpp"

namespace locklab::model {

timeline::mark timeline::now(execution &run)
{
    return {run.changes.mark(), run.world.used(), run.steps.size(), run.calls.size()};
}

void timeline::go_back(execution &run, const mark &then)
{
    run.changes.undo_to(then.changes);
    run.world.shrink_to(then.allocated);
    run.steps.resize(then.steps);
    run.calls.resize(then.calls);
}

void timeline::save(execution &run, const thread &next, event_id id)
{
    if (count_ == checkpoints_.size())
        checkpoints_.emplace_back();
    checkpoint &it = checkpoints_[count_];
    it.newest = count_ != 0 ? std::max(id, checkpoints_[count_ - 1].newest) : id;
    it.thread = next.id;
    it.logs = now(run);
    it.state = next;
    it.repeats.assign(next.repeats.entries().begin(), next.repeats.entries().end());
    it.stack.assign(next.body.state().data(), next.body.state().data() + next.body.state().size());
    it.frame = next.body.innermost_frame();
    ++count_;
}

// A thread needs only the earliest of its checkpoints. Others write to its stack too, so that
// copy must go back at its proper place in the journal.
void timeline::rewind(execution &run, event_id first)
{
    std::array<usize, most_threads> earliest{};
    const usize end = count_;
    for (; count_ != 0 && checkpoints_[count_ - 1].newest >= first; --count_)
        earliest[checkpoints_[count_ - 1].thread] = count_;

    for (usize number = end; number > count_; --number) {
        const checkpoint &it = checkpoints_[number - 1];
        if (earliest[it.thread] != number)
            continue;
        go_back(run, it.logs);
        thread &moved = run.threads[it.thread];
        static_cast<thread_state &>(moved) = it.state;
        moved.repeats.restore(it.repeats);
        moved.body.restore(it.stack, it.frame);
        moved.events.resize(moved.position);
    }
}

} // namespace locklab::model
