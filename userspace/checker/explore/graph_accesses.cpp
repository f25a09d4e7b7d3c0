// SPDX-License-Identifier: GPL-2.0-only
//
// Accesses to memory, under the exhaustive scheduler.
#include <fmt/core.h>

#include "checker/explore/graph_scheduler.hpp"
#include "checker/report/blame.hpp"
#include "checker/runtime/operations.hpp"

namespace locklab::model {

std::optional<u64> graph_scheduler::before_operation(task &self, const operation &op, origin from)
{
    explored_task &me = explored(self);
    if (const std::optional<u64> found = loops_.run_ahead(me, op, from); found || !is_in_charge())
        return found;
    if (confirmations_ != nullptr && confirmations_->skips(me, op, from)) {
        meet(bound::confirmation);
        following.stop(me, hold::confirmation);
    }
    following.write_deferred(me);
    return std::nullopt;
}

// Keeps memory at the latest value of those that have been consumed.
void graph_scheduler::write(explored_task &self, request &next, step &done)
{
    const event &made = following.take_part(self, next);
    done.write = self.events.back();
    if (!following.events().supersedes(made, next.unit->now->latest))
        return;
    const u64 value = made.value >> 8 * offset_in_word(next.whole.address);
    run_.memory.words.write(*next.word, next.whole, value);
    atomic_unit::state &now = next.unit->now.change(run_.memory.changes);
    now.value = value;
    now.latest = done.write;
    now.written_by(self.it->id, done.position);
}

void graph_scheduler::access(task &self, const operation &op, shadow::word &in, step &done)
{
    explored_task &me = explored(self);
    const u32 shift = 8 * offset_in_word(op.target.address);
    const bool is_store = op.what == verb::store;
    const access_order *order = following.order.get();
    request next{
        {.what = is_store ? event::kind::write : event::kind::read,
         .updates = op.what != verb::load && !op.is_spurious,
         .compares = op.what == verb::compare_exchange,
         .mixed = in.joined != 0,
         .as = op.as,
         .depends_on = order != nullptr ? order->dependency_of(self.id, op.target) : u16{0},
         .order = op.order,
         .otherwise = op.what == verb::compare_exchange ? op.failure : op.order,
         .bits = bits_in_word(op.target),
         .expected = op.expected << shift,
         .value = op.operand << shift & bits_in_word(op.target)},
        in.whole_of(op.target),
        &in};
    symmetry_.mark_pivot(run_, me, op, next);
    if (is_store && next.whole.size == op.target.size) {
        done.written = next.wanted.value >> shift;
        write(me, next, done);
        return;
    }

    if (is_store) {
        next.wanted.what = event::kind::read;
        next.wanted.blind = true;
        next.wanted.order = next.wanted.otherwise = relaxed;
    }
    const event &read = following.take_part(me, next);
    const event_id read_id = me.events.back();
    if (!is_store) {
        done.read = read_id;
        done.found = (read.value & read.bits) >> shift;
        done.order = read.actual_order();
        if (read.reads_from == next.unit->now->latest && !next.unit->now->is_observed_by(self.id))
            next.unit->now.change(run_.memory.changes).observe(self.id);
    }

    if (!decide(op, done))
        return;
    if (!is_store && done.written == done.found) {
        if (!style_.reduces || !run_.subject.rules.is.idle_update_is_load || releases(op.order) ||
            me.has_release_fence)
            me.deferred = {read_id, op.order, next.unit};
        return;
    }
    next.wanted = read.second_half((read.value & ~read.bits) | done.written << shift, op.order);
    next.is_pivot = false;
    next.predecessor = no_task;
    write(me, next, done);
}

void graph_scheduler::fence(task &self, const operation &op, step &done)
{
    explored_task &me = explored(self);
    request next{
        {.what = event::kind::fence, .as = op.as, .order = op.order, .otherwise = op.order}};
    following.take_part(me, next);
    done.read = me.events.back();
    me.has_release_fence = me.has_release_fence || releases(op.order);
}

void graph_scheduler::after_operation(task &self, const operation &op, origin from,
                                      const step &done, repetition::verdict repeated)
{
    if (repeated.is_effect && repeated.times > most_equal_effects && style_.cuts_loops) {
        self.waiting.spins_at(op.site);
        following.met->note(bound::changing_loop, op.site);
        following.stop(explored(self), hold::loop_bound);
    } else if (confirmations_ != nullptr) {
        confirmations_->notice(explored(self), following.events(), op, from, done);
    }
}

void graph_scheduler::record(task &self, step &done, shadow::word *in)
{
    explored_task &me = explored(self);
    std::vector<step> &steps = following.steps;
    done.number = static_cast<u32>(steps.size());
    if (!done.is_atomic())
        done.position = self.position + (me.deferred.read != no_event ? 1 : 0);

    access_order *order = following.order.get();
    const address_space::finding found = run_.memory.access(
        done, in,
        {self.hb, order != nullptr ? &order->before(following.prefix_of(me), done) : nullptr});

    // A loop must not fill the log.
    const bool is_dull = !done.is_atomic() && (done.target.shape == form::opaque ||
                                               me.ahead.length != 0 || steps.size() > 1U << 16);
    if (found.is_news || !is_dull || found.what != hazard::none)
        steps.push_back(done);
    if (constexpr usize most = usize{1} << 21;
        done.accesses() && max(steps.size(), run_.memory.words.size() / 2) > most)
        meet_limit(run_, fmt::format("its accesses to memory took more than {} records", most));

    // If one critical section is not even a cause of the other, the two can overlap in time.
    if (found.what != hazard::none) [[unlikely]]
        blame_access(run_, found.what, done, [&](u32 number) {
            // A sweep through an array has only its first step.
            if (found.what == hazard::race && steps[number].what <= verb::write &&
                !overlap(steps[number].target, done.target))
                steps[number].target.address = done.target.address;
            const step first = number != no_step ? steps[number] : step{.number = no_step};
            return earlier_step{first,
                                me.events.empty() || !following.events()[me.events.back()].porf.has(
                                                         first.thread, first.position)};
        });
    if (done.what == verb::read)
        after_plain_read(me, done.target);
}

void graph_scheduler::after_plain_read(explored_task &self, cell bytes)
{
    if (following.order != nullptr)
        following.order->after_plain_read(self.it->id, bytes);
    for (u32 done = 0; done < bytes.size; done += word_size)
        self.learn(peek({static_cast<const char *>(bytes.address) + done,
                         min(bytes.size - done, u32{word_size})}));
}

void graph_scheduler::after_cpu_lookup(task &self, const cpu &other)
{
    if (following.order != nullptr)
        following.order->after_cpu_lookup(following.prefix_of(explored(self)), other.id,
                                          other.variables);
}

} // namespace locklab::model
