// SPDX-License-Identifier: GPL-2.0-only
#include "checker/explore/spinloops.hpp"

#include "checker/runtime/recording.hpp"

namespace locklab::model {

void spinloops::learn_limit(u64 path, u32 needed)
{
    u32 &limit = run_.subject.known.loops[path].run_ahead;
    if (limit != 0 && limit >= needed)
        return;
    limit = max(2 * needed, shortest_run_ahead);
    restart(run_);
}

// Holds the task if it has gone far enough, and is then false. The smallest clients have time to
// follow each loop for the longest, in case only some of its callers ever give up.
bool spinloops::go_further(explored_task &self, u64 path, call_site site)
{
    constexpr usize most_remembered = usize{1} << 20;
    if (self.ahead.length++ == 0) {
        const u32 limit = run_.subject.known.loop(path).run_ahead;
        const bool thorough = limit == 0 || run_.plan.length() <= 2;
        self.ahead = {1, thorough ? max(limit, longest_run_ahead) : limit, path,
                      mix(self.history + path)};
        ++replay_.spent.loops_run_ahead;
        if (!endless_.contains(self.ahead.history))
            return true;
    } else if (self.ahead.length <= self.ahead.limit) {
        run_.beat();
        return true;
    }

    learn_limit(self.ahead.path, 0);
    if (endless_.size() == most_remembered)
        endless_.clear();
    endless_.insert(self.ahead.history);
    self.it->waiting.spins_at(site.line != 0 ? site : here(run_));
    replay_.stop(self, hold::spinloop);
    return false;
}

std::optional<u64> spinloops::run_ahead(explored_task &self, const operation &next, origin from)
{
    repetition::entry *same = self.it->repeats.find(from.identity);
    if (same != nullptr && same->times < iterations_of_a_short_loop) {
        const u32 needed =
            run_.subject.known.loop(from.path).is_short ? iterations_of_a_short_loop : real_tries_;
        if (same->times >= needed)
            same->times = iterations_of_a_short_loop;
        else
            same = nullptr;
    }
    if (same == nullptr)
        end_run_ahead(self);
    else if (go_further(self, from.path, next.site))
        return same->found;
    return std::nullopt;
}

void spinloops::learn_from_run_ahead(explored_task &self)
{
    constexpr u32 operations_to_an_event = 8; // in time
    const u32 length = exchange(self.ahead.length, 0);
    replay_.spent.work += length / operations_to_an_event;
    if (length < iterations_of_a_short_loop * self.it->repeats.reads() &&
        !exchange(run_.subject.known.loops[self.ahead.path].is_short, true))
        restart(run_);
    learn_limit(self.ahead.path, length);
}

// A try that only sets a flag is followed by a real one, which will be void. If that changes
// something too, the wait is counting.
void spinloops::after_try(explored_task &self, const failed_try &it, await_loop &loop)
{
    if (it.is_void) {
        run_.stop(status::awaiting);
    } else if (it.had_effects) {
        replay_.write_deferred(self);
        if (++loop.with_effects == most_tries_with_effects)
            replay_.stop(self, hold::loop_bound);
    } else if (!it.had_operations) {
        go_further(self, loop.path, self.it->waiting.site);
    } else if (self.ahead.length == 0 && !run_.subject.known.loop(loop.path).counts) {
        loop.alike = it.had_new_operations ? 1 : loop.alike + 1;
        if (loop.alike == 2) {
            run_.subject.known.loops[loop.path].counts = true;
            restart(run_);
        }
        self.it->repeats.unsettle();
    }
}

} // namespace locklab::model
