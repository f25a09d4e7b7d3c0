// SPDX-License-Identifier: GPL-2.0-only
#include "checker/explore/reductions/confirmation.hpp"

namespace locklab::model {
namespace {

// Workers share the line, so it is written only once.
void raise_flag(std::atomic<bool> &flag)
{
    if (!flag.load(std::memory_order_relaxed))
        flag = true;
}

} // namespace

void confirmation_loops::notice(explored_task &self, const graph &events, const operation &op,
                                origin from, const step &done)
{
    const auto earlier = exchange(self.confirming, decltype(self.confirming){});
    if (op.what == verb::load)
        self.confirming.load = done.read;
    if (op.what != verb::compare_exchange || earlier.load == no_event || earlier.path != 0)
        return;

    const event &load = events[earlier.load];
    const event &check = events[done.read];
    if (load.location != check.location || load.bits != check.bits ||
        (load.value & load.bits) != check.expected ||
        (op.failure != relaxed && op.failure != load.order))
        return;
    if (uses *it = tries_.at(from.identity + u64{2} * self.it->id).value)
        raise_flag(it->as_first_try);
    if (done.found != op.expected)
        self.confirming = {earlier.load, from.path, done.found};
}

bool confirmation_loops::skips(const explored_task &self, const operation &next, origin from)
{
    if (self.confirming.path != from.path || self.confirming.found != next.expected)
        return false;
    if (uses *it = tries_.at(from.identity + u64{2} * self.it->id).value)
        raise_flag(it->skipped);
    return true;
}

bool confirmation_loops::skipped_too_much() const
{
    bool unmatched = false;
    const bool is_whole =
        tries_.for_each([&](const uses &it) { unmatched |= it.skipped && !it.as_first_try; });
    return unmatched || !is_whole;
}

} // namespace locklab::model
