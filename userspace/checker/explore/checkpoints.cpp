// SPDX-License-Identifier: GPL-2.0-only
#include "checker/explore/checkpoints.hpp"

namespace locklab::model {

void checkpoints::save(explored_task &next, event_id id)
{
    if (count_ == all_.size())
        all_.emplace_back();
    const task &running = *next.it;
    const std::span<const char> stack = running.body.state();
    checkpoint &it = all_[count_];
    it.newest = count_ != 0 ? std::max(id, all_[count_ - 1].newest) : id;
    it.of = &next;
    it.memory = memory_.now();
    it.steps = steps_.size();
    it.bytes = bytes() + stack.size();
    it.state = running;
    it.its_cpu = *running.on;
    it.explored = next;
    it.repeats.assign(running.repeats.entries().begin(), running.repeats.entries().end());
    it.stack.assign(stack.data(), stack.data() + stack.size());
    it.frame = running.body.innermost_frame();
    ++count_;
}

// A task needs only the earliest of its checkpoints. Others write to its stack too, so that copy
// must go back at its proper place in the journal.
void checkpoints::rewind(event_id first)
{
    std::array<usize, most_threads> earliest{};
    const usize end = count_;
    for (; count_ != 0 && all_[count_ - 1].newest >= first; --count_)
        earliest[all_[count_ - 1].of->it->id] = count_;

    for (usize number = end; number > count_; --number) {
        const checkpoint &it = all_[number - 1];
        task &moved = *it.of->it;
        if (earliest[moved.id] != number)
            continue;
        memory_.go_back(it.memory);
        steps_.resize(it.steps);
        static_cast<task_state &>(moved) = it.state;
        static_cast<cpu_state &>(*moved.on) = it.its_cpu;
        static_cast<explored_state &>(*it.of) = it.explored;
        moved.repeats.restore(it.repeats);
        moved.body.restore(it.stack, it.frame);
        it.of->events.resize(moved.position);
    }
}

} // namespace locklab::model
