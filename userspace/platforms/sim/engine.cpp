// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/sim/engine.hpp"

#include <cstring>

#include "text/error.hpp"

locklab::u64 locklab_sim_idling[2];

namespace locklab::sim {
namespace {

// An access that hits, or a no-op: about a cycle.
constexpr picoseconds cycle = 300;

// How far a core's instructions may lag behind its stores, before its buffers are full.
constexpr picoseconds longest_lag = 250'000;

// A timer's interrupt. Without it the waiters of a FIFO lock would keep their first order for ever,
// and a result would hang on whether that happened to put siblings side by side.
constexpr picoseconds tick_period = 1'000'000'000;
constexpr picoseconds tick_length = 2'000'000;

constexpr u64 events_in_a_switch = 16;

// How far a thread may run ahead of the others, which saves switches: about as long as a request
// takes to reach a line, and longer where none is expected.
constexpr picoseconds most_slack = 20'000;
constexpr picoseconds slack_when_alone = 250'000;

// A sibling may be fetching it.
picoseconds present_at(const line &it, const thread &self)
{
    const bool is_coming = it.traffic != nullptr && it.owner.id == self.on.id;
    return is_coming && it.traffic->served_last != self.id ? it.traffic->arrives : 0;
}

// Whether the line of `from` has what looks like a pointer to the object at `to`, tagged or not.
bool points_near(usize from, usize to)
{
    constexpr usize address_bits = (usize{1} << 48) - 1;
    constexpr usize largest_object = 4 * cache_line;
    usize words[cache_line / sizeof(usize)] = {};
    if (from != 0)
        std::memcpy(words, reinterpret_cast<const void *>(from - from % cache_line), cache_line);
    return std::ranges::any_of(words, [&](usize word) {
        return to + cache_line - (word & address_bits) < largest_object;
    });
}

void note_field(line_traffic &traffic, const field_use &use)
{
    constexpr usize most = 8;
    if (use.where.place != nullptr && traffic.fields.size() < most &&
        std::ranges::count(traffic.fields, use.offset, &field_use::offset) == 0)
        traffic.fields.push_back(use);
}

} // namespace

engine::engine(const machine &costs, const std::vector<u32> &cpus, u64 seed)
    : costs_(costs), atomic_(max(in_picoseconds(costs.atomic_ns), cycle)),
      pause_(max(in_picoseconds(costs.pause_ns), cycle)), lines_(costs, seed), threads_(cpus.size())
{
    for (u32 id = 0; id < cpus.size(); ++id) {
        const u32 its_core = cpus[id] / costs.threads_per_core;
        threads_[id].id = id;
        threads_[id].cpu = cpus[id];
        threads_[id].on = {its_core, its_core / costs.cores_per_socket};
    }
    current_ = this;
}

engine::~engine()
{
    current_ = nullptr;
    for (const thread &each : threads_) {
        for (const auto &[library, block] : each.storage)
            deallocate(block);
    }
}

void engine::start(std::function<void(u32)> work)
{
    work_ = std::move(work);
    locklab_sim_idling[0] = locklab_sim_idling[1] = 0;
    for (thread &each : threads_) {
        const auto body = [](void *it) {
            engine &world = *static_cast<engine *>(it);
            thread &self = *world.running_;
            world.work_(self.id);
            self.is_finished = true;
            --world.unfinished_;
            world.finished_at_ = max(world.finished_at_, max(self.clock, self.settled()));
        };
        each.body.give_stack(0); // there may be hundreds, and the reserve is enough for each
        each.body.start(body, this);
        each.clock = each.issued = now_ + lines_.up_to(1'000'000);
        due_.emplace(each.clock, each.id);
        ++unfinished_;
    }
}

void engine::advance(nanoseconds length, u64 most_events)
{
    // The compiler does not tell of every write, so no sleep is for good.
    for (thread &each : threads_)
        wake(each, now_);

    horizon_ = now_ + length.count * 1000;
    most_events_ = most_events;
    while (!due_.empty() && due_.top().first <= horizon_ && events_ < most_events) {
        now_ = max(now_, due_.top().first);
        running_ = &threads_[due_.top().second];
        due_.pop();
        events_ += events_in_a_switch;
        slack_ = lines_.up_to(most_slack);
        running_->body.resume();
        running_ = nullptr;
        if (refusal_)
            throw input_error("{}", *refusal_);
    }
    now_ = max(now_, due_.empty() ? horizon_ : min(due_.top().first, horizon_));
}

picoseconds engine::time()
{
    if (running_ == nullptr)
        return now_;
    collect_idling(*running_);
    running_->polls.forget();
    return running_->settled();
}

void engine::collect_idling(thread &self)
{
    auto &[pauses, cycles] = locklab_sim_idling;
    if ((pauses | cycles) != 0) [[unlikely]] {
        events_ += (pauses + cycles) / 4;
        if (pauses != 0)
            self.issued = self.settled() + exchange(pauses, 0) * pause_;
        self.issued += exchange(cycles, 0) * cycle;
    }
}

picoseconds engine::slack_for(const line &it) const
{
    if (it.traffic == nullptr)
        return slack_when_alone;
    return it.traffic->queue.empty() ? slack_ : 0;
}

void engine::catch_up(thread &self, picoseconds until, picoseconds slack)
{
    self.clock = max(self.clock, until);
    if (self.clock > (due_.empty() ? horizon_ : min(due_.top().first, horizon_)) + slack ||
        events_ >= most_events_)
        switch_away(self);
}

void engine::switch_away(thread &self)
{
    due_.emplace(self.clock, self.id);
    self.body.suspend();
}

[[gnu::flatten]] line *engine::touch(usize address, access kind, site where)
{
    thread &self = *running_;
    ++events_;
    collect_idling(self);
    line &it = lines_.line_of(address, self.on);
    if (it.first_user != self.id && it.traffic == nullptr) [[unlikely]]
        lines_.meet(it, self.id);

    const field_use use{static_cast<u32>(address % cache_line), kind, where};
    if (it.is_exempt)
        catch_up(self, self.issued, slack_for(it));
    else if (kind == access::store)
        store(self, it, use);
    else if (kind == access::update)
        update(self, it, use);
    else
        load(self, it, use, address, kind == access::acquire || self.polls.has_read(address));

    // Its own variables are in the digest of its stack.
    if (it.traffic == nullptr && self.body.owns(reinterpret_cast<const void *>(address)))
        return nullptr;
    if (kind != access::store)
        return self.polls.read(it, address) ? &it : nullptr;
    self.polls.forget();
    wake_sleepers(it, self.clock);
    return nullptr;
}

void engine::load(thread &self, line &it, field_use use, usize address, bool waits)
{
    catch_up(self, self.issued, slack_for(it));
    if (!it.permits(self.on, false)) {
        const bool overlaps = self.loaded > self.issued && self.earlier_loaded <= self.issued &&
                              !points_near(self.loading_at, address);
        if (!overlaps)
            self.issued = self.settled();
        self.earlier_loaded = self.loaded;
        self.loaded = max(self.loaded, fetch(self, it, use, self.issued));
        self.loading = &it;
        self.loading_at = use.where.place != nullptr ? address : 0; // a prefetch may be of nothing
    }
    if (waits && self.loading == &it)
        self.issued = self.settled();
    self.issued = max(self.issued, present_at(it, self)) + cycle;
}

// A store asks for its line at once, but nobody sees it before those that it follows.
void engine::store(thread &self, line &it, field_use use)
{
    catch_up(self, self.issued, slack_for(it));
    const picoseconds in_order = max(max(self.loaded, self.stored), present_at(it, self));
    picoseconds asked = self.issued;
    if (it.traffic != nullptr && it.permits(self.on, true) && self.storing != &it) {
        catch_up(self, in_order, slack_for(it));
        asked = self.clock;
    }

    if (!it.permits(self.on, true)) {
        // A line that is on its way for a load comes with the right to write it.
        if (self.loading == &it && self.loaded > self.clock && it.traffic->served_last == self.id) {
            it.owner = self.on;
            self.stored = it.traffic->free_at = it.traffic->arrives = in_order;
        } else {
            self.stored = fetch(self, it, use, asked, in_order);
        }
        self.storing = &it;
    }
    self.issued = max(self.issued + cycle, self.clock - min(self.clock, longest_lag));
}

// It too asks for its line at once, and then waits for all that it follows.
void engine::update(thread &self, line &it, field_use use)
{
    const picoseconds in_order = max(max(self.settled(), self.stored + cycle), self.clock);
    picoseconds asked = self.settled();
    catch_up(self, asked, slack_for(it));
    if (it.permits(self.on, true))
        catch_up(self, asked = in_order, slack_for(it));
    self.issued = atomic_ + (it.permits(self.on, true) ? max(in_order, present_at(it, self))
                                                       : fetch(self, it, use, asked, in_order));
}

// Returns when the line has been taken for this thread, with the time at which it arrives.
picoseconds engine::fetch(thread &self, line &it, field_use use, picoseconds asked,
                          picoseconds not_before)
{
    const bool writes = use.kind == access::store || use.kind == access::update;
    catch_up(self, asked, 0);
    self.polls.forget();
    note_field(lines_.traffic_of(it), use);
    if (lines_.ask(it, {self.id, self.on, writes, asked}))
        plan_next(it, self.clock);
    self.body.suspend();

    self.clock = max(self.clock, self.planned.taken);
    self.planned.arrives = max(self.planned.arrives, not_before);
    if (lines_.serve(it, self.planned))
        wake_sleepers(it, self.clock);
    if (!it.traffic->queue.empty())
        plan_next(it, self.clock);
    return self.planned.arrives;
}

void engine::plan_next(line &it, picoseconds now)
{
    const transfer planned = lines_.plan(it, now);
    thread &next = threads_[it.traffic->queue.back().thread];
    next.planned = planned;
    due_.emplace(planned.taken, next.id);
}

bool engine::sleep_if_polling(line &it, const void *innermost_frame)
{
    thread &self = *running_;
    events_ += events_in_a_switch;
    if (!self.polls.repeats(it, self.body.digest_above(innermost_frame), self.issued))
        return false;
    for (const poll_detector::seen_line &each : self.polls.lines()) {
        std::vector<u32> &sleepers = lines_.traffic_of(*each.it).sleepers;
        if (sleepers.size() >= 2 * threads_.size()) { // those that woke for another line
            std::ranges::sort(sleepers);
            sleepers.erase(std::unique(sleepers.begin(), sleepers.end()), sleepers.end());
        }
        sleepers.push_back(self.id);
    }
    self.is_asleep = true;
    self.body.suspend();
    self.polls.start_again();
    return true;
}

void engine::wake_sleepers(line &it, picoseconds now)
{
    ++it.version;
    if (it.traffic == nullptr)
        return;
    for (const u32 id : it.traffic->sleepers)
        wake(threads_[id], now);
    it.traffic->sleepers.clear();
}

void engine::wake(thread &sleeper, picoseconds now)
{
    if (!exchange(sleeper.is_asleep, false))
        return;
    sleeper.issued = sleeper.polls.next_poll(now);
    sleeper.clock = max(sleeper.clock, sleeper.issued);
    due_.emplace(sleeper.clock, sleeper.id);
}

void engine::changed(usize address)
{
    thread &self = *running_;
    self.polls.forget();
    wake_sleepers(lines_.line_of(address, self.on), self.clock);
}

void engine::exempt(usize address)
{
    lines_.line_of(address, {}).is_exempt = true;
}

void engine::fence()
{
    collect_idling(*running_);
    running_->issued = max(running_->settled(), running_->stored) + atomic_;
}

void engine::idle(picoseconds length)
{
    if (running_ == nullptr) {
        now_ += length;
        return;
    }
    ++events_;
    collect_idling(*running_);
    running_->issued = running_->settled() + length;
    if (running_->issued > horizon_) // for a loop that touches nothing
        catch_up(*running_, running_->issued, 0);
}

// It needs no value from memory, so it overlaps a load.
void engine::compute(picoseconds length)
{
    if (running_ == nullptr) {
        now_ += length;
        return;
    }
    collect_idling(*running_);
    const bool is_interrupted = lines_.up_to(tick_period) < length;
    running_->issued =
        max(running_->issued + length + (is_interrupted ? tick_length : 0), running_->loaded);
}

void engine::stop_for_good(std::optional<std::string> refusal)
{
    if (refusal)
        refusal_ = std::move(refusal);
    for (;;)
        running_->body.suspend();
}

} // namespace locklab::sim
