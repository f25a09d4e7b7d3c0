// SPDX-License-Identifier: GPL-2.0-only
//
// What a thread does to memory and to its CPU.
#include <fmt/core.h>

#include "platforms/model/execution.hpp"

namespace locklab::model {
namespace {

u64 changed(const operation &op, u64 old)
{
    if (op.change != nullptr)
        return op.change(old, op.operand);
    switch (op.what) {
    case verb::fetch_add:
        return old + op.operand;
    case verb::fetch_sub:
        return old - op.operand;
    case verb::fetch_and:
        return old & op.operand;
    case verb::fetch_or:
        return old | op.operand;
    case verb::fetch_xor:
        return old ^ op.operand;
    default:
        return op.operand;
    }
}

// What the operation writes, having found `old`.
std::optional<u64> written_by(const operation &op, u64 old)
{
    if (op.what == verb::load || op.what == verb::fence ||
        (op.what == verb::compare_exchange && old != op.expected))
        return std::nullopt;
    return changed(op, old) & ~u64{0} >> (64 - 8 * op.target.size);
}

event request_for(const operation &op, event::kind what)
{
    return {.what = what,
            .address = op.target.address,
            .size = static_cast<u8>(op.target.size),
            .order = op.order,
            .otherwise = op.what == verb::compare_exchange ? op.failure : op.order,
            .expected = op.expected,
            .initial = memory::peek(op.target)};
}

bool is_endless(execution &run, thread &self)
{
    if (self.waits == 0)
        return self.repeats.iteration_outside() >= most_iterations;
    const u32 iteration = self.repeats.iteration_in_wait();
    if (iteration == 1)
        return run.endless_waits.contains(self.history_at_first_iteration = self.history);
    if (iteration == most_iterations)
        run.endless_waits.insert(self.history_at_first_iteration);
    return iteration >= most_iterations;
}

// Returns nothing if the operation must really be done.
std::optional<u64> repeat(execution &run, const operation &op)
{
    thread &self = run.self();
    const std::optional<u64> same = self.repeats.settled(op);
    if (!same || !is_endless(run, self))
        return same;

    if (self.waits == 0 && !self.repeats.waits()) {
        run.note("does this again and again", 0, op.site);
        run.fail("endless_loop",
                 fmt::format("thread {} loops outside spin_until, where no watchdog can stop it",
                             self.id + 1));
    }
    self.deferred.reset();
    run.stop(self.waits != 0 ? status::waiting : status::circling);
    return std::nullopt;
}

step read_part(execution &run, const operation &op)
{
    step done{.what = op.what, .target = op.target, .site = op.site, .order = op.order};
    if (op.what == verb::store)
        return done;
    done.read = run.take_part(
        request_for(op, op.what == verb::fence ? event::kind::fence : event::kind::read));
    done.found = run.events()[done.read].value;
    done.order = run.events()[done.read].actual_order();
    return done;
}

// The compiler would warn, and quietly use seq_cst.
void require_valid_order(execution &run, const operation &op)
{
    const memory_order loading = op.what == verb::load ? op.order : op.failure;
    if (loading != without_release(loading) ||
        (op.what == verb::store && (op.order == acquire || op.order == acq_rel))) {
        run.note("asks for an order that it cannot have", 0, op.site, op.target);
        run.fail("invalid_order", "a load cannot release, nor a store acquire");
    }
}

u64 explore(execution &run, const operation &asked)
{
    thread &self = run.self();
    run.write_deferred();
    run.offer_interrupt();
    require_valid_order(run, asked);
    operation op = asked;
    if (run.editor != nullptr)
        run.editor->edit(op);

    step done = read_part(run, op);
    const std::optional<u64> value = written_by(op, done.found);
    const bool effect = value && (op.what == verb::store || *value != done.found);
    done.failed = op.what == verb::compare_exchange && !value;
    if (value) {
        event write = request_for(op, event::kind::write);
        write.exclusive = op.what != verb::store;
        write.value = done.written = *value;
        if (effect || self.waits == 0) {
            done.write = run.take_part(write);
        } else {
            self.deferred = write;
            self.deferred_step = run.steps.size();
        }
    }
    run.log(done);

    if (effect) {
        ++self.effects;
        self.repeats.clear();
    } else {
        self.repeats.record(asked, done.found);
    }
    return done.found;
}

void access_plainly(execution &run, const step &done)
{
    if (!run.exploring())
        return;
    run.write_deferred();
    run.log(done);
}

} // namespace

u64 perform(operation atomic)
{
    execution &run = execution::current();
    if (run.exploring() && !run.ignores(atomic.target.address)) {
        if (const std::optional<u64> same = repeat(run, atomic))
            return *same;
        if (run.exploring())
            return explore(run, atomic);
    }
    const u64 old = run.latest(atomic.target);
    if (const std::optional<u64> value = written_by(atomic, old))
        run.set_latest(atomic.target, *value);
    return old;
}

// A failure that finds another value is one that the strong form has too.
bool fails_spuriously(const operation &weak_compare_exchange)
{
    execution &run = execution::current();
    operation op = weak_compare_exchange;
    if (!run.exploring() || run.self().repeats.settled(op) || !run.choose_spurious())
        return false;

    run.offer_interrupt();
    if (run.editor != nullptr)
        run.editor->edit(op);
    op.order = op.failure;
    step done = read_part(run, op);
    done.failed = true;
    run.log(done);
    if (done.found != op.expected)
        run.stop(status::excused);
    run.note("that failure was spurious", 0, op.site);
    return true;
}

u64 read_plain(cell target, call_site site)
{
    execution &run = execution::current();
    run.offer_interrupt();
    if (run.exploring())
        run.write_deferred();
    const u64 value = memory::peek(target);
    run.self().learn(value);
    access_plainly(run, {.what = verb::read, .target = target, .site = site, .found = value});
    return value;
}

void write_plain(cell target, u64 value, call_site site)
{
    execution &run = execution::current();
    run.offer_interrupt();
    access_plainly(run, {.what = verb::write, .target = target, .site = site, .written = value});
    run.self().own_changes += memory::peek(target) != value ? 1 : 0;
    run.world.poke(target, value);
}

// One that a thread makes may have the address of an earlier one, whose writes are in the graph.
void construct(cell atomic, u64 value, call_site site)
{
    if (!execution::is_running())
        return;
    access_plainly(execution::current(),
                   {.what = verb::construct, .target = atomic, .site = site, .written = value});
    perform({verb::store, atomic, relaxed, site, value});
}

void change_hands(verb reclaim_or_reuse, cell block, call_site site)
{
    access_plainly(execution::current(), {.what = reclaim_or_reuse, .target = block, .site = site});
}

void touch(verb read_or_write, cell bytes, const void *code)
{
    if (!execution::is_running())
        return; // a static constructor
    execution &run = execution::current();
    if (run.self().body.owns(bytes.address) || run.ignores(bytes.address))
        return;
    access_plainly(run, {.what = read_or_write, .target = bytes, .code = code});
    if (read_or_write == verb::write) {
        ++run.self().own_changes;
        run.world.will_write(bytes);
    } else {
        run.self().learn(memory::peek({bytes.address, min(bytes.size, u32{sizeof(u64)})}));
    }
}

void *allocate(usize bytes)
{
    return execution::current().world.allocate(bytes);
}

irq_saved irq_save()
{
    execution &run = execution::current();
    run.offer_interrupt();
    return {exchange(run.self().irq_enabled, false) ? 1UL : 0UL, run.self().nesting};
}

void irq_restore(unsigned long flags)
{
    execution::current().self().irq_enabled = flags != 0;
}

bool irq_enabled()
{
    return execution::current().self().irq_enabled;
}

context current_context()
{
    return execution::current().self().where;
}

u32 cpu_id()
{
    return execution::current().self().id;
}

void name(cell block, lock_label label, bool exclusive)
{
    execution::current().world.name({block, label, exclusive});
}

void ignore(cell block)
{
    execution::current().ignored = block;
}

void fail(const char *kind, const char *story)
{
    execution::current().fail(kind, story);
}

} // namespace locklab::model
