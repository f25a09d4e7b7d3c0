// SPDX-License-Identifier: GPL-2.0-only
#include "checker/runtime/waiting.hpp"

#include "checker/runtime/accesses.hpp"
#include "checker/runtime/current.hpp"

namespace locklab::model {
namespace {

// What a try may change.
struct footprint {
    counters done;
    u64 stack;

    // With no frame, the stack is taken to have changed.
    footprint(const task &self, const void *frame)
        : done(self.done), stack(frame != nullptr ? self.body.digest_above(frame) - self.drift : 0)
    {}

    failed_try since(const footprint &before) const
    {
        const bool had_effects = done.effects != before.done.effects;
        return {.began = before.done.operations,
                .is_void = !had_effects && done.own_changes == before.done.own_changes &&
                           stack == before.stack && stack != 0,
                .had_operations = done.operations != before.done.operations,
                .had_new_operations = done.new_operations != before.done.new_operations,
                .had_effects = had_effects,
                .met_interference = done.interferences != before.done.interferences};
    }
};

} // namespace

// Not inlined, so that all that the condition can refer to is above this frame.
[[gnu::noinline]] void wait(bool (*ready)(void *), void *condition, call_site site)
{
    execution &run = current();
    task &self = run.self();
    const void *frame = __builtin_dwarf_cfa();
    finish_volatile(self);
    ++self.waiting.depth;
    await_loop loop{self.body.path_to(__builtin_frame_address(0))};
    for (u32 tries = 1;; ++tries) {
        self.waiting.site = site;
        // A wait that is only counting need not be watched at each try.
        constexpr u32 tries_per_look = 64;
        const bool looks = tries <= tries_per_look / 8 || tries % tries_per_look == 0 ||
                           run.in_charge().watches_each_try(self);
        const void *variables = looks ? frame : nullptr;
        const footprint before(self, variables);
        if (ready(condition))
            break;
        finish_volatile(self);
        self.frame = frame;
        self.waiting.site = site;
        run.in_charge().after_try(self, footprint(self, variables).since(before), loop);
    }
    --self.waiting.depth;
}

void block_until(task &self, waiting_for what, bool (*ready)(void *), void *condition,
                 call_site site)
{
    self.waiting.what = what;
    wait(ready, condition, site);
    self.waiting.what = waiting_for::value;
}

} // namespace locklab::model
