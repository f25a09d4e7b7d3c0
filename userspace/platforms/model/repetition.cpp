// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/model/repetition.hpp"

#include <algorithm>

namespace locklab::model {
namespace {

bool alike(const operation &a, const operation &b)
{
    return a.site.line == b.site.line && a.site.file == b.site.file && a.what == b.what &&
           a.target.address == b.target.address && a.target.shape == b.target.shape &&
           a.order == b.order && a.operand == b.operand && a.expected == b.expected;
}

} // namespace

void repetition::clear()
{
    entries_.clear();
    iterations_in_wait_ = iterations_outside_ = 0;
}

void repetition::record(const operation &done, u64 found)
{
    if (std::ranges::any_of(entries_, [&](const entry &each) {
            return each.done.target.address == done.target.address && each.found != found;
        }))
        clear();

    for (entry &each : entries_) {
        if (alike(each.done, done)) {
            ++each.times;
            return;
        }
    }
    // It may have acquired something that puts the others' values out of reach.
    for (entry &each : entries_)
        each.times = std::min(each.times, times_to_settle - 1);
    entries_.push_back({done, found, 1});
    iterations_in_wait_ = iterations_outside_ = 0;
}

std::optional<u64> repetition::settled(const operation &next) const
{
    for (const entry &each : entries_) {
        if (each.times >= times_to_settle && alike(each.done, next))
            return each.found;
    }
    return std::nullopt;
}

u32 repetition::iteration_outside()
{
    waited_ = waited_ && iterations_outside_ != 0;
    return ++iterations_outside_;
}

void repetition::enter_wait()
{
    iterations_in_wait_ = 0;
    waited_ = true;
}

} // namespace locklab::model
