// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/model/random/weak_memory.hpp"

#include "platforms/model/accesses.hpp"
#include "platforms/model/random/sampler.hpp"

namespace locklab::model {
namespace {

u64 part_of(u64 whole, u32 shift, cell part)
{
    return whole >> shift & ~u64{0} >> (64 - 8 * part.size);
}

atomic_unit &live_unit(execution &run, shadow::word &in, cell whole)
{
    atomic_unit *unit = run.words.unit_at(in, whole);
    if (unit == nullptr)
        run.start_again();
    if (unit->history == nullptr)
        unit->history = std::make_unique<store_history>();
    if (!unit->now->live) {
        unit->now.change(run.changes) = {.value = peek(whole), .live = true};
        unit->history->begin_with(peek(whole));
    }
    return *unit;
}

} // namespace

// Whatever writes must have read the latest.
u32 weak_memory::age_to_read(const thread &self, const operation &op, store_history &stores,
                             u32 shift)
{
    const bool compares = op.what == verb::compare_exchange;
    if ((op.what != verb::load && !compares) || op.order == seq_cst || op.failure == seq_cst ||
        self.steady || stale_odds_ == 0 || dice_.below(stale_odds_) != 0)
        return 0;
    const u32 age = dice_.below(stores.oldest_visible(self.seen) + 1);
    return compares && part_of(stores.at_age(age).value, shift, op.target) == op.expected ? 0 : age;
}

void weak_memory::perform(execution &run, const operation &asked, shadow::word &in, step &done)
{
    operation op = asked;
    if (run.kernel != nullptr)
        op.order = op.failure = seq_cst;
    thread &self = run.self();
    const cell whole = in.whole_of(op.target);
    const u32 shift = 8 * (offset_in_word(op.target.address) - offset_in_word(whole.address));
    atomic_unit &unit = live_unit(run, in, whole);
    store_history &stores = *unit.history;
    const u32 now = self.seen.counts[self.id] = ++self.position;

    const u32 age = age_to_read(self, op, stores, shift);
    store_history::store &old = stores.at_age(age);
    done.found = part_of(old.value, shift, op.target);
    const bool writes = decide(op, done);
    if (done.loads()) {
        done.source = old.step;
        done.stale = age != 0;
        done.order = done.failed ? asked.failure : asked.order;
        if (u32 &since = old.known_since.counts[self.id]; since == 0)
            since = now;
        (acquires(done.failed ? op.failure : op.order) ? self.seen : acquirable_[self.id])
            .join(old.released);
        if (age == 0)
            unit.now.change(run.changes).observe(self.id);
    }
    if (!writes)
        return;

    if (releases(op.order))
        stores.last_release(self.id) = self.seen;
    if (op.order == seq_cst)
        seq_cst_.join(self.seen);
    long_view released = stores.last_release(self.id);
    released.join(fenced_[self.id]);
    if (done.loads() || whole.size != op.target.size)
        released.join(old.released);

    const u64 value = old.value ^ (done.found ^ done.written) << shift;
    store_history::store &made = stores.add(value, run.random->recent.count());
    made.released = released;
    made.known_since.counts[self.id] = now;
    run.words.write(in, whole, value);
    atomic_unit::state &state = unit.now.change(run.changes);
    state.value = value;
    state.written_by(self.id, done.position);
}

void weak_memory::fence(thread &self, memory_order order)
{
    self.seen.counts[self.id] = ++self.position;
    if (acquires(order))
        self.seen.join(acquirable_[self.id]);
    if (order == seq_cst) {
        self.seen.join(seq_cst_);
        seq_cst_ = self.seen;
    }
    if (releases(order))
        fenced_[self.id] = self.seen;
}

} // namespace locklab::model
