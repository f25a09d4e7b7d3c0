// SPDX-License-Identifier: GPL-2.0-only
//
// A thread's start and its end. Each is an event, and what waits for it is not tried before.
#include "platforms/model/accesses.hpp"
#include "platforms/model/waiting.hpp"

namespace locklab::model {
namespace {

void come_to_gate(execution &run)
{
    thread &self = run.self();
    self.frame = __builtin_dwarf_cfa();
    finish_volatile(run);
    self.repeats.clear();
    if (run.exploring()) {
        end_run_ahead(run);
        run.write_deferred();
    } else if (run.stage() == phase::going_on) {
        run.stop(status::excused); // it has got somewhere
    }
}

void pass_gate(execution &run)
{
    thread &self = run.self();
    if (run.exploring()) {
        request next{{.what = event::kind::fence, .as = barrier::gate}};
        run.take_part(next);
    } else {
        self.seen.counts[self.id] = ++self.position;
    }
    ++self.effects;
}

} // namespace

void execution::open(undoable<gate> &own)
{
    const thread &me = self();
    come_to_gate(*this);
    pass_gate(*this);
    own.change(changes) = {me.id, me.position, me.seen, me.clock};
}

void execution::await(const undoable<gate> &other)
{
    thread &me = self();
    come_to_gate(*this);
    me.awaited = &other;
    while (!exploring() && other->count == 0)
        stop(status::gated);
    pass_gate(*this);
    me.awaited = nullptr;
    me.seen.join(other->seen);
    me.clock = max(me.clock, other->clock);
    me.learn(me.clock.count);
}

} // namespace locklab::model
