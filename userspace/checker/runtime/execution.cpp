// SPDX-License-Identifier: GPL-2.0-only
#include "checker/runtime/execution.hpp"

#include <fmt/core.h>

#include "checker/runtime/accesses.hpp"
#include "checker/runtime/caller.hpp"
#include "checker/runtime/current.hpp"
#include "checker/runtime/futex.hpp"
#include "checker/runtime/leaks.hpp"
#include "process/limits.hpp"

namespace locklab::model {

execution::execution(subject_under_check &subject, const script &plan)
    : storage_(new task[plan.threads.size()]), subject(subject), plan(plan),
      tasks(storage_.get(), plan.threads.size()), solo_(std::make_unique<solo_scheduler>(*this))
{
    for (u8 id = 0; id < most_threads; ++id)
        cpus_[id].id = id;
    for (usize id = 0; id < tasks.size(); ++id) {
        tasks[id].id = static_cast<u8>(id);
        tasks[id].on = &cpus_[id];
    }
}

execution::~execution() = default;

void execution::resume(task &next)
{
    beat();
    running_ = &next;
    running_execution = this;
    next.body.resume();
    abandon_task();
}

task *execution::abandon_task()
{
    running_execution = nullptr;
    return exchange(running_, static_cast<task *>(nullptr));
}

void execution::stop(status why)
{
    task &me = self();
    me.state = why;
    if (!subject.known.shares_stacks || me.waiting.depth == 0) {
        me.body.suspend();
        return;
    }
    const u64 before = me.body.digest_above(me.frame);
    me.body.suspend();
    me.drift += me.body.digest_above(me.frame) - before;
}

void execution::hand_over(scheduler &next)
{
    phase_ = phase::concurrent;
    scheduler_ = &next;
}

void execution::run_alone(phase stage, void (*body)(void *))
{
    phase_ = stage;
    scheduler_ = solo_.get();
    tasks[0].done.operations = 0;
    tasks[0].body.start(body, this);
    resume(tasks[0]);
}

// A per-CPU variable is compiled as a thread-local one, so a task and its CPU share their block. It
// is the first of that task's heap.
bool execution::lay_out()
{
    const loaded_code &code = subject.loaded;
    for (cpu &each : cpus_) {
        heap::block *block = memory.heaps[each.id].take(code.storage_size, 128, memory.changes);
        if (block == nullptr)
            return false;
        block->is_librarys = true;
        static_cast<cpu_state &>(each) = {};
        each.variables = block->extent;
        auto *first = static_cast<char *>(const_cast<void *>(block->extent.address));
        std::fill_n(first, code.storage_size, 0);
        std::copy_n(static_cast<const char *>(code.storage.address), code.storage.size, first);
    }
    make_sleep_queues(*this);
    for (task &each : tasks) {
        static_cast<task_state &>(each) = {};
        each.on->nesting = static_cast<irq_nesting *>(memory.allocate(sizeof(irq_nesting)));
        each.wake_ups = static_cast<u64 *>(memory.allocate(2 * sizeof(u64)));
        each.library_area = memory.allocate(caller::library_area_size);
        each.storage = each.on->variables;
        const usize asked = subject.known.stack_sizes[each.id];
        each.body.give_stack(asked != 0 ? asked : native_stack_size());
    }
    return true;
}

void execution::set_up()
{
    memory.clear();
    state.clear();
    failure_.reset();
    unwatched.clear();
    if (!lay_out()) {
        failure_ = {failure::cause::limit, "", "its thread-local variables are too large"};
        return;
    }

    run_alone(phase::set_up, [](void *it) {
        execution &run = *static_cast<execution *>(it);
        const auto count = static_cast<u32>(run.tasks.size());
        const span<char *> words = run.subject.loaded.arguments;
        for (const loaded_code::initializer initialize : run.subject.loaded.initializers)
            initialize(static_cast<int>(words.size), words.begin(), words.end());
        finish_volatile(run.self());
        const usize changes_so_far = run.memory.changes.mark();
        run.client_ = run.subject.family.make(count, count + (run.plan.handler.empty() ? 0 : 1));
        if (run.client_ == nullptr)
            end_with(run, {failure::cause::refusal, "",
                           fmt::format("its prepare() is false for {} thread{}", count,
                                       count == 1 ? "" : "s")});
        finish_volatile(run.self());
        run.age();
        run.act(0, run.plan.first);
        if (!run.plan.first.empty() || run.memory.changes.mark() != changes_so_far)
            run.state.get<private_blocks>() = {};
    });
    after_set_up_ = memory.now();
}

void execution::age()
{
    for (u32 uses = 0; uses < plan.age; ++uses) {
        self().done.operations = 0;
        self().repeats.clear();
        client_->age();
    }
}

void execution::start_tasks(scheduler &first)
{
    memory.go_back(after_set_up_);
    hand_over(first);
    for (task &each : tasks) {
        static_cast<task_state &>(each) = {};
        static_cast<cpu_state &>(*each.on) = {};
        each.body.start([](void *it) { current().run_task(*static_cast<task *>(it)); }, &each);
    }
    cpus_[0].interrupt_is_due = !plan.handler.empty();
}

void execution::run_task(task &self)
{
    for (u32 times = 0; times < plan.times; ++times)
        act(self.id, plan.threads[self.id]);
    if (self.on->interrupt_is_due && self.on->irq == unmasked)
        interrupt();
    self.state = status::finished;
}

void execution::act(u32 contender, const script::actions &actions)
{
    task &me = self();
    for (const u32 action : actions) {
        me.repeats.clear();
        me.clock.reads = 0;
        scheduler_->before_action(me);
        client_->act(contender, action);
        finish_volatile(me);
        scheduler_->after_action(me);
        ++me.done.actions;
    }
}

void execution::offer_interrupt()
{
    if (task &me = self(); me.on->interrupt_is_due && me.on->irq == unmasked &&
                           scheduler_->choose(me, choice::interrupt))
        interrupt();
}

// The handler runs on its task's stack. What it changes is no part of a try that it interrupts.
[[gnu::noinline]] void execution::interrupt()
{
    task &me = self();
    cpu_state &flags = *me.on;
    const context where = flags.where;
    const void *frame = me.frame;
    const wait_state waiting = me.waiting;
    const counters before = me.done;

    flags = {.irq = masked, .where = context::hardirq};
    me.waiting = {.site = waiting.site};
    note(*this, "an interrupt arrives");
    act(static_cast<u32>(tasks.size()), plan.handler);
    note(*this, "the handler returns");

    flags = {.irq = unmasked, .where = where};
    me.repeats.clear();
    me.frame = frame;
    me.waiting = waiting;
    me.done.effects = before.effects;
    me.done.own_changes = before.own_changes;
    ++me.done.interferences;
}

void execution::audit()
{
    for (const task &each : tasks)
        tasks[0].clock.reach(each.clock.time);
    // The audit takes the first task's stack, but may also free something.
    if (subject.finds_leaks && *has_exited)
        failure_ = leak_in(*this);
    if (!failure_)
        run_alone(phase::audit, [](void *it) { static_cast<execution *>(it)->client_->audit(); });
    if (subject.finds_leaks && !*has_exited && !failure_)
        failure_ = leak_in(*this);
}

bool execution::has_ended() const
{
    return *has_exited || std::ranges::all_of(tasks, &task::is_over);
}

} // namespace locklab::model
