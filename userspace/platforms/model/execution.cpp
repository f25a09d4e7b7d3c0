// SPDX-License-Identifier: GPL-2.0-only
//
// Setting a client up, and moving its threads through a graph.
#include "platforms/model/execution.hpp"

#include <fmt/core.h>

namespace locklab::model {
namespace {

constexpr usize most_words_slept_on = 32;

constexpr const char *not_deterministic =
    "the subject did something else when it was given the same values again; "
    "does it use a random number, a real clock or the heap?";

template <class T>
T *zeroed(memory &world, usize count = 1)
{
    return static_cast<T *>(world.allocate(count * sizeof(T)));
}

bool same_request(const event &a, const event &b)
{
    return a.what == b.what && a.address == b.address &&
           (a.what != event::kind::write || a.value == b.value);
}

} // namespace

execution::execution(const client_family &family, const script &plan, const order_editor *editor)
    : editor(editor), threads(plan.threads.size()), family_(family), plan_(plan),
      sleepers_(zeroed<u64>(world, most_words_slept_on), most_words_slept_on)
{
    u8 id = 0;
    for (thread &each : threads) {
        each.id = id++;
        each.nesting = zeroed<irq_nesting>(world);
        each.wake_ups = zeroed<u64>(world);
    }
    current_ = this;
}

execution::~execution()
{
    current_ = nullptr;
}

void execution::resume(thread &next)
{
    resumptions_.store(resumptions_.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
    running_ = &next;
    next.body.resume();
    running_ = nullptr;
}

void execution::run_alone(phase stage, const std::function<void()> &body)
{
    phase_ = stage;
    threads[0].body.start(body);
    resume(threads[0]);
}

void execution::act(u32 contender, const script::actions &actions)
{
    for (const u32 action : actions) {
        self().repeats.clear();
        client_->act(contender, action);
    }
}

void execution::set_up()
{
    run_alone(phase::set_up, [this] {
        const auto count = static_cast<u32>(threads.size());
        client_ = family_.make(count, count + (plan_.handler.empty() ? 0 : 1));
        if (client_ == nullptr)
            fail(nullptr, "the subject needs more memory than the checker has");
        act(0, plan_.first);
    });
    world.save();
    calls_of_set_up_ = calls.size();
}

void execution::run_thread(thread &self)
{
    act(self.id, plan_.threads[self.id]);
    if (self.awaits_interrupt && self.irq_enabled)
        interrupt();
    self.state = status::finished;
}

bool execution::is_replayed(event_id id) const
{
    return id == no_event || threads[events()[id].thread].position > events()[id].index;
}

void execution::replay(const graph &events)
{
    graph_ = &events;
    phase_ = phase::exploring;
    world.restore();
    races_.clear();
    latest_on_stacks_.clear();
    steps.clear();
    calls.resize(calls_of_set_up_);
    for (thread &each : threads) {
        static_cast<thread_state &>(each) = {};
        each.events.clear();
        each.learn(each.id);
        each.body.start([this, &each] { run_thread(each); });
    }
    threads[0].awaits_interrupt = !plan_.handler.empty();
    for (event_id id = 0; id < events.size(); ++id)
        threads[events[id].thread].events.push_back(id);

    for (bool moved = true; exchange(moved, false);) {
        for (thread &each : threads) {
            if (!failure_ && each.state == status::replaying && is_replayed(each.awaited)) {
                resume(each);
                moved = true;
            }
        }
    }
    for (const thread &each : threads) {
        if (!failure_ && each.position != each.events.size())
            failure_ = {nullptr, not_deterministic};
    }
}

// Nothing may come between the two halves of a read-modify-write.
thread *execution::next_to_ask()
{
    thread *first = nullptr;
    for (thread &each : threads) {
        if (each.state == status::requesting && each.request.exclusive)
            return &each;
        if (each.state == status::requesting && first == nullptr)
            first = &each;
    }
    return first;
}

void execution::answer(thread &asking)
{
    asking.events.push_back(events().size() - 1);
    resume(asking);
}

// Such a thread stays where it is in all that follows from this graph, and not because of a
// hang: the graph in which it reads a newer value is explored too.
bool execution::is_dead_end(const thread &stopped) const
{
    if (stopped.state == status::requesting || stopped.state == status::finished ||
        stopped.events.empty())
        return false;
    const event_id last = stopped.events.back();
    return events()[last].what == event::kind::read && events().is_stale_for_good(last);
}

bool execution::all(status wanted) const
{
    return std::ranges::all_of(threads, [&](const thread &each) { return each.state == wanted; });
}

bool execution::any(status wanted) const
{
    return std::ranges::any_of(threads, [&](const thread &each) { return each.state == wanted; });
}

event_id execution::take_part(event request)
{
    thread &me = self();
    request.thread = me.id;
    if (me.position == me.events.size()) {
        if (me.position == most_events_of_a_thread)
            fail(nullptr, fmt::format("thread {} took more than {} atomic steps; does it loop "
                                      "outside spin_until?",
                                      me.id + 1, most_events_of_a_thread));
        me.request = request;
        stop(status::requesting);
    }
    const event_id id = me.events[me.position];
    if (!same_request(events()[id], request))
        fail(nullptr, not_deterministic);
    if (me.awaited = events()[id].source; !is_replayed(me.awaited))
        stop(status::replaying);

    ++me.position;
    me.learn(events()[id].value);
    me.seen = events()[id].seen;
    me.causes = events()[id].causes;
    return id;
}

void execution::write_deferred()
{
    if (thread &me = self(); me.deferred) {
        const event write = *me.deferred;
        me.deferred.reset();
        const event_id id = take_part(write);
        steps[me.deferred_step].write = id;
    }
}

void execution::stop(status why)
{
    self().state = why;
    self().body.suspend();
}

bool execution::choose()
{
    if (!exploring())
        return false;
    write_deferred();
    return events()[take_part({.what = event::kind::choice})].value != 0;
}

bool execution::choose_spurious()
{
    if (self().had_spurious_event || !choose())
        return false;
    return self().had_spurious_event = true;
}

void execution::offer_interrupt()
{
    if (const thread &me = self();
        me.awaits_interrupt && me.irq_enabled && !me.repeats.circling() && choose())
        interrupt();
}

// What the handler changes is no part of a try that it interrupts.
void execution::interrupt()
{
    thread &me = self();
    const thread_state beneath = me;
    me.awaits_interrupt = me.irq_enabled = me.asleep = false;
    me.where = context::hardirq;
    me.waits = 0;
    note("an interrupt arrives");
    act(static_cast<u32>(threads.size()), plan_.handler);
    note("the handler returns");

    me.repeats.clear();
    me.irq_enabled = true;
    me.where = beneath.where;
    me.asleep = beneath.asleep;
    me.waits = beneath.waits;
    me.waits_at = beneath.waits_at;
    me.effects = beneath.effects;
    me.own_changes = beneath.own_changes;
}

void execution::log(step done)
{
    const thread &me = self();
    const event_id first = done.read != no_event ? done.read : done.write;
    done.thread = me.id;
    done.where = me.where;
    done.position = first != no_event ? events()[first].index : me.position;
    if (done.what == verb::note) {
        steps.push_back(done);
        return;
    }

    // A loop must not fill the log.
    const u32 earlier = races_.conflict(done, me.seen);
    const bool news = races_.add(done, static_cast<u32>(steps.size()));
    const bool dull = done.target.shape == form::opaque || me.repeats.circling() ||
                      steps.size() > usize{most_threads} * most_events_of_a_thread;
    if (news || done.is_atomic() || !dull || earlier != race_detector::nothing)
        steps.push_back(done);
    if (earlier != race_detector::nothing)
        blame_conflict(earlier);
}

void execution::note(const char *text, u64 number, call_site site, cell about)
{
    if (exploring())
        log({.target = about, .site = site, .found = number, .note = text});
}

u64 execution::latest(cell atomic) const
{
    const auto found = latest_on_stacks_.find(atomic.address);
    return found != latest_on_stacks_.end() ? found->second : memory::peek(atomic);
}

// An atomic on a stack may be long gone, and its bytes some other variable's.
void execution::set_latest(cell atomic, u64 value)
{
    if (std::ranges::any_of(threads,
                            [&](const thread &it) { return it.body.owns(atomic.address); }))
        latest_on_stacks_[atomic.address] = value;
    else
        world.poke(atomic, value);
}

cell execution::sleepers_of(const void *word)
{
    const auto slot = static_cast<usize>(std::ranges::find(slept_on_, word) - slept_on_.begin());
    if (slot == sleepers_.size)
        fail(nullptr, fmt::format("threads sleep on more than {} words", sleepers_.size));
    if (slot == slept_on_.size())
        slept_on_.push_back(word);
    return {&sleepers_[slot], sizeof(u64), form::hidden};
}

} // namespace locklab::model
