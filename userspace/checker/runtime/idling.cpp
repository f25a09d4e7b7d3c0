// SPDX-License-Identifier: GPL-2.0-only
#include "checker/runtime/idling.hpp"

#include "harness/random.hpp"

namespace locklab::model {

void idle_watch::look_now()
{
    address_space &memory = run_.memory;
    if (memories_.empty()) {
        for (const task &each : run_.tasks)
            first_[each.id] = {each.done.operations, each.longest_cycle};
        changing_.clear();
        first_change_ = memory.changes.mark();
    }
    memory.changes.for_each_since(
        exchange(first_change_, memory.changes.size()), [&](const void *word) {
            if (memory.is_in_a_heap(word) || contains(run_.subject.loaded.data, word))
                changing_.push_back(word);
        });
    u64 digest = 0;
    for (const void *each : changing_)
        digest = mix(digest + peek({each, word_size}) + 1);
    memories_.push_back(digest);
}

bool idle_watch::shows_a_hang() const
{
    if (!run_.subject.family.is_program)
        return true;
    constexpr u32 least_iterations = 1000;
    const auto circles = [&](const task &it) {
        return it.done.operations == first_[it.id].operations || it.state == status::awaiting ||
               it.longest_cycle >= first_[it.id].longest_cycle + least_iterations;
    };
    return !memories_.empty() && std::ranges::count(memories_, memories_.back()) > 1 &&
           std::ranges::all_of(run_.tasks, circles);
}

} // namespace locklab::model
