// SPDX-License-Identifier: GPL-2.0-only
//
// A thread's atomic operations: through the graph, at random, or directly on memory.
#include <fmt/core.h>

#include "platforms/model/accesses.hpp"
#include "platforms/model/random/sampler.hpp"
#include "platforms/model/symmetry.hpp"
#include "platforms/model/waiting.hpp"

namespace locklab::model {
namespace {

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

void require_one_word(execution &run, const operation &op)
{
    if (offset_in_word(op.target.address) + op.target.size <= word_size)
        return;
    run.note("is not aligned", 0, op.site, op.target);
    run.give_up("an atomic access lies across two words, which is not modelled");
}

// Keeps memory at the latest value of those that have been consumed.
void take_effect(execution &run, const request &made, const event &write, step &done)
{
    const thread &self = run.self();
    done.write = self.events.back();
    if (!run.events().supersedes(write, made.unit->now->latest))
        return;
    const u64 value = write.value >> 8 * offset_in_word(made.whole.address);
    run.words.write(*made.word, made.whole, value);
    atomic_unit::state &now = made.unit->now.change(run.changes);
    now.value = value;
    now.latest = done.write;
    now.written_by(self.id, done.position);
}

void through_graph(execution &run, const operation &op, shadow::word &in, step &done)
{
    thread &self = run.self();
    const u32 shift = 8 * offset_in_word(op.target.address);
    const bool is_store = op.what == verb::store;
    request next{
        {.what = is_store ? event::kind::write : event::kind::read,
         .updates = op.what != verb::load && !op.is_spurious,
         .compares = op.what == verb::compare_exchange,
         .mixed = in.joined != 0,
         .as = op.as,
         .depends_on = run.kernel != nullptr ? run.kernel->source_of(self, op.target) : u16{0},
         .order = op.order,
         .otherwise = op.what == verb::compare_exchange ? op.failure : op.order,
         .bits = bits_in_word(op.target),
         .expected = op.expected << shift,
         .value = op.operand << shift & bits_in_word(op.target)},
        in.whole_of(op.target),
        &in};
    next.is_pivot = is_pivot(self, op);
    if (is_store && next.whole.size == op.target.size) {
        done.written = next.wanted.value >> shift;
        take_effect(run, next, run.take_part(next), done);
        return;
    }

    if (is_store) {
        next.wanted.what = event::kind::read;
        next.wanted.blind = true;
        next.wanted.order = next.wanted.otherwise = relaxed;
    }
    const event &read = run.take_part(next);
    const event_id read_id = self.events.back();
    if (!is_store) {
        done.read = read_id;
        done.found = (read.value & read.bits) >> shift;
        done.order = read.actual_order();
        if (read.source == next.unit->now->latest && !next.unit->now->is_observed_by(self.id))
            next.unit->now.change(run.changes).observe(self.id);
    }

    if (!decide(op, done))
        return;
    if (!is_store && done.written == done.found) {
        if (!run.style.reduces || run.kernel != nullptr || releases(op.order) ||
            self.has_release_fence)
            self.deferred = {read_id, op.order, next.unit};
        return;
    }
    next.wanted = read.second_half((read.value & ~read.bits) | done.written << shift, op.order);
    next.is_pivot = false;
    take_effect(run, next, run.take_part(next), done);
}

// While the threads run together.
step watched(execution &run, const operation &asked)
{
    thread &self = run.self();
    if (run.exploring())
        run.write_deferred();
    else
        run.random->before_step(self);
    run.offer_interrupt();
    require_valid_order(run, asked);
    require_one_word(run, asked);
    operation op = asked;
    if (run.subject.editor != nullptr)
        run.subject.editor->edit(op);
    if (op.is_spurious)
        op.order = op.failure;

    step done{.what = op.what, .target = op.target, .site = op.site, .order = op.order};
    done.as = op.as;
    done.position = self.position;
    if (op.what == verb::fence) {
        if (run.exploring()) {
            request next{{.what = event::kind::fence,
                          .as = op.as,
                          .order = op.order,
                          .otherwise = op.order}};
            run.take_part(next);
            done.read = self.events.back();
            self.has_release_fence = self.has_release_fence || releases(op.order);
        } else {
            run.random->memory.fence(self, op.order);
        }
        run.log(done);
        return done;
    }

    static_cast<void>(*static_cast<const volatile char *>(op.target.address)); // may crash
    notice_stack(run, op.target, /*atomic=*/true);
    shadow::word &in = run.words.word_at(op.target.address);
    if (run.exploring())
        through_graph(run, op, in, done);
    else
        run.random->memory.perform(run, op, in, done);
    require_alive(run, done);
    run.log(done, &in);
    return done;
}

step directly(const operation &op)
{
    step done{.what = op.what, .found = peek(op.target)};
    if (decide(op, done))
        write_directly(op.target, done.written);
    return done;
}

// A failure that finds another value is one that the strong form has too.
step weakly(execution &run, operation op)
{
    thread &self = run.self();
    if ((!run.exploring() && peek(op.target) != op.expected) || !run.choose_spurious())
        return watched(run, op);

    op.is_spurious = self.steady = true;
    const step done = watched(run, op);
    self.steady = false;
    if (done.found != op.expected)
        run.stop(status::excused);
    run.note("that failure was spurious", 0, op.site);
    return done;
}

} // namespace

outcome perform(const operation &asked)
{
    if (!execution::is_running() || execution::current().ignores(asked.target.address)) {
        const step done = directly(asked);
        return {done.found, done.failed};
    }

    execution &run = execution::current();
    thread &self = run.self();
    finish_volatile(run);
    self.quiet_reads = 0;
    self.frame = __builtin_dwarf_cfa();
    ++self.operations;
    const u64 path = self.body.path_to(__builtin_frame_address(0));
    const u64 identity = repetition::identity_of(asked, path);
    if (run.exploring()) {
        if (const repetition::entry *same = run_ahead(run, asked, identity, path))
            return {same->found, same->found != asked.expected};
    }
    if (!run.is_watched())
        idle_step(run);

    confirming_loops *loops = run.exploring() ? run.confirming.get() : nullptr;
    if (loops != nullptr && loops->skips(self, asked, path, identity))
        run.stop(status::outdated);
    if (!asked.is_late)
        run.subject.reached.note(asked, self.body, __builtin_frame_address(0), path);
    operation atomic = asked;
    if (atomic.site.line == 0)
        atomic.site = site_above(self.body, __builtin_frame_address(0), path);
    const step done = !run.is_watched() ? directly(atomic)
                      : atomic.is_weak  ? weakly(run, atomic)
                                        : watched(run, atomic);
    if (!done.failed || done.found != atomic.expected)
        count_operation(run, atomic, identity, done);
    if (loops != nullptr && run.exploring())
        loops->notice(self, run.events(), atomic, path, identity, done);
    return {done.found, done.failed};
}

} // namespace locklab::model
