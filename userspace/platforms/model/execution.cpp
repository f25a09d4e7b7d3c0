// SPDX-License-Identifier: GPL-2.0-only
//
// Setting a client up, and running its threads' scripts.
#include "platforms/model/execution.hpp"

#include <fmt/core.h>

#include "platforms/model/accesses.hpp"
#include "platforms/model/random/sampler.hpp"
#include "platforms/model/waiting.hpp"

namespace locklab::model {
namespace {

constexpr usize most_words_slept_on = 64;

template <class T>
T *zeroed(memory &world, usize count = 1)
{
    return static_cast<T *>(world.allocate(count * sizeof(T)));
}

} // namespace

execution::execution(subject_under_check &subject, const script &plan)
    : subject(subject), plan(plan), threads(new thread[plan.threads.size()], plan.threads.size()),
      storage_(threads.data())
{
    u8 id = 0;
    for (thread &each : threads) {
        each.id = id++;
        each.blocks.place_at(world.heap_of(each.id));
    }
    if (subject.loaded.is_linux)
        kernel = std::make_unique<kernel_order>(*this);
    current_ = this;
}

// The subject's static variables are left as they were found, for the next client.
execution::~execution()
{
    changes.undo_to(0);
    current_ = nullptr;
}

void execution::resume(thread &next)
{
    beat();
    running_ = &next;
    next.body.resume();
    running_ = nullptr;
}

void execution::stop(status why)
{
    thread &me = self();
    me.state = why;
    if (!subject.known.shares_stacks || me.waits == 0) {
        me.body.suspend();
        return;
    }
    const u64 before = me.body.digest_above(me.frame);
    me.body.suspend();
    me.drift += me.body.digest_above(me.frame) - before;
}

void execution::run_alone(phase stage, void (*body)(void *))
{
    phase_ = stage;
    threads[0].operations = 0;
    threads[0].body.start(body, this);
    resume(threads[0]);
}

void execution::act(u32 contender, const script::actions &actions)
{
    thread &me = self();
    for (const u32 action : actions) {
        me.repeats.clear();
        me.clock_reads = 0;
        if (random != nullptr && me.where == context::task) {
            me.had_spurious_event = false;
            me.awaits_interrupt = me.id == 0 && !plan.handler.empty();
        }
        client_->act(contender, action);
        finish_volatile(*this);
        if (exploring()) {
            end_run_ahead(*this);
            write_deferred();
        }
        ++me.actions;
    }
}

void execution::set_up()
{
    timeline::go_back(*this, {});
    world.clear();
    failure_.reset();
    endless_loops.clear();
    slept_on_.clear();
    first_own = {};
    const loaded_code &code = subject.loaded;
    storage_block_ = zeroed<char>(world, most_threads * storage_stride());
    if (storage_block_ == nullptr) {
        failure_ = {failure::cause::limit, "", "its thread-local variables are too large"};
        return;
    }
    for (u32 id = 0; id < most_threads; ++id)
        std::copy_n(static_cast<const char *>(code.storage.address), code.storage.size,
                    storage_of(id));
    sleepers_ = {zeroed<u64>(world, most_words_slept_on), most_words_slept_on};
    for (thread &each : threads) {
        static_cast<thread_state &>(each) = {};
        each.nesting = zeroed<irq_nesting>(world);
        each.wake_ups = zeroed<u64>(world, 2);
        each.error = zeroed<int>(world);
        each.cancel_state = zeroed<int>(world);
        each.specific = {zeroed<void *>(world, most_keys), most_keys};
        each.storage = {storage_of(each.id), code.storage_size};
    }

    run_alone(phase::set_up, [](void *it) {
        execution &run = *static_cast<execution *>(it);
        const auto count = static_cast<u32>(run.threads.size());
        for (void (*const initialize)() : run.subject.loaded.initializers)
            initialize();
        finish_volatile(run);
        run.changes_before_client = run.changes.mark();
        run.client_ = run.subject.family.make(count, count + (run.plan.handler.empty() ? 0 : 1));
        if (run.client_ == nullptr)
            run.end_with({failure::cause::refusal, "",
                          fmt::format("its prepare() is false for {} thread{}", count,
                                      count == 1 ? "" : "s")});
        finish_volatile(run);
        run.act(0, run.plan.first);
    });
    after_set_up_ = timeline::now(*this);
}

void execution::run_thread(thread &self)
{
    for (u32 times = 0; times < plan.times; ++times)
        act(self.id, plan.threads[self.id]);
    if (self.awaits_interrupt && self.irq == unmasked)
        interrupt();
    self.state = status::finished;
}

void execution::start_threads(phase stage)
{
    timeline::go_back(*this, after_set_up_);
    past_.clear();
    phase_ = stage;
    for (thread &each : threads) {
        static_cast<thread_state &>(each) = {};
        each.events.clear();
        each.learn(each.id);
        each.body.start([](void *it) { current().run_thread(*static_cast<thread *>(it)); }, &each);
    }
    threads[0].awaits_interrupt = !plan.handler.empty();
}

void execution::audit()
{
    for (const thread &each : threads)
        threads[0].clock = max(threads[0].clock, each.clock);
    run_alone(phase::audit, [](void *it) { static_cast<execution *>(it)->client_->audit(); });
}

bool execution::has_ended() const
{
    return *has_exited || std::ranges::all_of(threads, &thread::is_over);
}

bool execution::any(status wanted) const
{
    return std::ranges::any_of(threads, [&](const thread &each) { return each.state == wanted; });
}

bool execution::choose()
{
    if (phase_ == phase::sampling)
        return !self().steady && random->takes_chance();
    if (!exploring())
        return false;
    finish_volatile(*this);
    write_deferred();
    request toss;
    return take_part(toss).value != 0;
}

bool execution::choose_spurious()
{
    if (self().had_spurious_event || !choose())
        return false;
    ++self().surprises;
    return self().had_spurious_event = true;
}

void execution::offer_interrupt()
{
    if (const thread &me = self();
        me.awaits_interrupt && me.irq == unmasked && me.ahead.length == 0 && choose())
        interrupt();
}

// What the handler changes is no part of a try that it interrupts.
[[gnu::noinline]] void execution::interrupt()
{
    thread &me = self();
    const thread_state beneath = me;
    me.awaits_interrupt = false;
    me.blocked = waiting_for::value;
    me.irq = masked;
    me.where = context::hardirq;
    me.waits = 0;
    note("an interrupt arrives");
    act(static_cast<u32>(threads.size()), plan.handler);
    note("the handler returns");

    me.repeats.clear();
    ++me.surprises;
    me.irq = unmasked;
    me.where = beneath.where;
    me.frame = beneath.frame;
    me.blocked = beneath.blocked;
    me.waits = beneath.waits;
    me.waits_at = beneath.waits_at;
    me.effects = beneath.effects;
    me.own_changes = beneath.own_changes;
}

void execution::log(step &done, shadow::word *in)
{
    const thread &me = self();
    done.thread = me.id;
    done.where = me.where;
    done.number = exploring() ? static_cast<u32>(steps.size()) : random->recent.next_number();
    if (!done.is_atomic())
        done.position = me.position + (me.deferred.read != no_event ? 1 : 0);

    const kernel_order::known *more =
        kernel != nullptr && exploring() ? kernel->before(me, done) : nullptr;
    const shadow::finding found = in != nullptr ? words.access(*in, done, {me.seen, more})
                                  : done.what != verb::note ? words.access(done, {me.seen, more})
                                                            : shadow::finding{.news = true};

    // A loop must not fill the log.
    const bool dull = !done.is_atomic() && (done.target.shape == form::opaque ||
                                            me.ahead.length != 0 || steps.size() > 1U << 16);
    if (!exploring())
        random->recent.add(done, steps);
    else if (found.news || !dull || found.earlier != shadow::nothing)
        steps.push_back(done);
    if (found.earlier != shadow::nothing)
        blame_conflict(found.earlier, done);
}

void execution::note(const char *text, u64 number, call_site site, cell about)
{
    if (!is_watched())
        return;
    finish_volatile(*this);
    step said{.target = about, .site = site, .found = number, .note = text};
    log(said);
}

[[gnu::noinline]] call_site execution::here()
{
    const void *frame = __builtin_frame_address(0);
    return site_above(self().body, frame, self().body.path_to(frame));
}

cell execution::sleepers_of(const void *word)
{
    const auto slot = static_cast<usize>(std::ranges::find(slept_on_, word) - slept_on_.begin());
    if (slot == sleepers_.size)
        give_up(fmt::format("threads sleep on more than {} words", sleepers_.size));
    if (slot == slept_on_.size())
        slept_on_.push_back(word);
    return {&sleepers_[slot], sizeof(u64), form::hidden};
}

} // namespace locklab::model
