// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/model/waiting.hpp"

#include "platforms/model/accesses.hpp"
#include "platforms/model/random/sampler.hpp"

namespace locklab::model {
namespace {

// A loop this short is no wait, and each of its reads is a real one.
constexpr u32 iterations_of_a_short_loop = 3;

[[noreturn]] void fail_alone(execution &run)
{
    run.fail("stuck", run.stage() == phase::set_up
                          ? "a wait never ends, before the threads have started"
                          : "once all the threads have finished, a wait never ends");
}

void learn_patience(execution &run, u64 path, u32 needed)
{
    u32 &patience = run.subject.known.loops[path].patience;
    if (patience != 0 && patience >= needed)
        return;
    patience = max(2 * needed, shortest_run_ahead);
    run.start_again();
}

// Stops the thread if it has gone far enough. The smallest clients have time to follow each
// loop for the longest, in case only some of its callers ever give up.
void go_further(execution &run, u64 path, call_site site)
{
    constexpr usize most_remembered = usize{1} << 20;
    thread &self = run.self();
    if (self.ahead.length++ == 0) {
        const u32 patience = run.subject.known.loop(path).patience;
        const bool thorough = patience == 0 || run.plan.length() <= 2;
        self.ahead = {1, thorough ? max(patience, longest_run_ahead) : patience, path,
                      mix(self.history + path)};
        ++run.loops_run_ahead;
        if (!run.endless_loops.contains(self.ahead.history))
            return;
    } else if (self.ahead.length <= self.ahead.limit) {
        run.beat();
        return;
    }

    learn_patience(run, self.ahead.path, 0);
    if (run.endless_loops.size() == most_remembered)
        run.endless_loops.clear();
    run.endless_loops.insert(self.ahead.history);
    self.waits_at = self.waits != 0 ? self.waits_at : site.line != 0 ? site : run.here();
    run.stop(status::tired);
}

// What a try may change.
struct footprint {
    u32 effects;
    u32 own_changes;
    u64 stack;
    u32 surprises;
    u32 novelties;
    u32 operations;

    // With no frame, the stack is taken to have changed.
    footprint(const thread &self, const void *frame)
        : effects(self.effects), own_changes(self.own_changes),
          stack(frame != nullptr ? self.body.digest_above(frame) - self.drift : 0),
          surprises(self.surprises), novelties(self.novelties), operations(self.operations)
    {}

    bool is_as(const footprint &before) const
    {
        return effects == before.effects && own_changes == before.own_changes &&
               stack == before.stack && stack != 0;
    }
};

struct tries {
    u64 path;
    u32 in_all = 0;
    u32 with_effects = 0;
    u32 alike = 0; // in a row, that found the same and yet changed the thread's variables
};

// A try that only sets a flag is followed by a real one, which will be void. If that changes
// something too, the wait is counting.
void after_explored_try(execution &run, const footprint &before, const footprint &after,
                        tries &count)
{
    thread &self = run.self();
    if (after.is_as(before)) {
        run.stop(status::waiting);
    } else if (after.effects != before.effects) {
        run.write_deferred();
        if (++count.with_effects == most_tries_with_effects)
            run.stop(status::cut_short);
    } else if (after.operations == before.operations) {
        go_further(run, count.path, self.waits_at);
    } else if (self.ahead.length == 0 && !run.subject.known.loop(count.path).counts) {
        count.alike = after.novelties != before.novelties ? 1 : count.alike + 1;
        if (count.alike == 2) {
            run.subject.known.loops[count.path].counts = true;
            run.start_again();
        }
        self.repeats.unsettle();
    }
}

void after_free_try(execution &run, const footprint &before, const footprint &after)
{
    const bool undisturbed = after.surprises == before.surprises;
    if (undisturbed)
        begin_waiting();
    if (undisturbed && after.is_as(before)) {
        if (run.is_alone())
            fail_alone(run);
        run.self().try_began = before.operations;
        run.stop(status::waiting);
    } else if (after.operations == before.operations) {
        ++run.self().operations;
        if (run.stage() == phase::sampling)
            run.random->before_step(run.self());
        else
            idle_step(run);
    }
}

} // namespace

const repetition::entry *run_ahead(execution &run, const operation &next, u64 identity, u64 path)
{
    repetition::entry *same = run.self().repeats.find(identity);
    if (same != nullptr && same->times < iterations_of_a_short_loop) {
        const u32 needed = run.subject.known.loop(path).is_short ? iterations_of_a_short_loop
                                                                 : run.style.real_tries;
        if (same->times >= needed)
            same->times = iterations_of_a_short_loop;
        else
            same = nullptr;
    }
    if (same == nullptr) {
        end_run_ahead(run);
        return nullptr;
    }
    go_further(run, path, next.site);
    return run.exploring() ? same : nullptr;
}

void end_run_ahead(execution &run)
{
    constexpr u32 operations_to_an_event = 8; // in time
    thread &self = run.self();
    const u32 length = exchange(self.ahead.length, 0);
    if (length == 0)
        return;
    run.work += length / operations_to_an_event;
    if (length < iterations_of_a_short_loop * self.repeats.reads() &&
        !exchange(run.subject.known.loops[self.ahead.path].is_short, true))
        run.start_again();
    learn_patience(run, self.ahead.path, length);
}

void count_operation(execution &run, const operation &op, u64 identity, const step &done)
{
    thread &self = run.self();
    if (done.stores() && (op.what == verb::store || done.written != done.found)) {
        ++self.effects;
        self.surprises += done.loads() && self.repeats.has_changed(op.target, done.found) ? 1 : 0;
        if (self.repeats.record_effect(identity) > most_equal_effects && run.exploring() &&
            run.style.cuts_loops) {
            self.waits_at = self.waits != 0 ? self.waits_at : op.site;
            run.stop(status::cut_short);
        }
        return;
    }

    const repetition::verdict seen = self.repeats.record(identity, op, done.found, self.operations);
    self.surprises += seen.found_changed ? 1 : 0;
    self.novelties += seen.is_new ? 1 : 0;
    if (seen.times >= iterations_of_a_short_loop && run.stage() == phase::sampling) {
        self.waits_at = self.waits != 0 ? self.waits_at : op.site;
        begin_waiting();
        run.random->is_spinning();
    }
}

void idle_step(execution &run)
{
    run.beat();
    if (!run.is_alone())
        run.stop(status::ready);
    else if (run.self().operations >= most_idle_steps)
        fail_alone(run);
}

// Not inlined, so that all that the condition can refer to is above this frame.
[[gnu::noinline]] void wait(bool (*ready)(void *), void *condition, call_site site)
{
    execution &run = execution::current();
    thread &self = run.self();
    const void *frame = __builtin_dwarf_cfa();
    finish_volatile(run);
    ++self.waits;
    for (tries count{self.body.path_to(__builtin_frame_address(0))};;) {
        self.waits_at = site;
        // A wait that is only counting need not be watched at each try.
        constexpr u32 tries_per_look = 64;
        const bool looks = ++count.in_all <= tries_per_look / 8 ||
                           count.in_all % tries_per_look == 0 ||
                           (run.exploring() && self.ahead.length == 0);
        const void *variables = looks ? frame : nullptr;
        const footprint before(self, variables);
        if (ready(condition))
            break;
        finish_volatile(run);
        self.frame = frame;
        self.waits_at = site;
        if (run.exploring())
            after_explored_try(run, before, {self, variables}, count);
        else
            after_free_try(run, before, {self, variables});
    }
    --self.waits;
}

} // namespace locklab::model
