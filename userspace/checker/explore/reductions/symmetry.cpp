// SPDX-License-Identifier: GPL-2.0-only
#include "checker/explore/reductions/symmetry.hpp"

namespace locklab::model {
namespace {

// But for pointers into themselves.
bool are_alike(cell a, cell b)
{
    const auto word_of = [](cell block, u32 offset) {
        const u64 value = peek({static_cast<const char *>(block.address) + offset,
                                min(block.size - offset, u32{word_size})});
        const bool inward = contains(block, reinterpret_cast<const void *>(value));
        return std::pair(inward, value - (inward ? reinterpret_cast<usize>(block.address) : 0));
    };
    for (u32 offset = 0; offset < a.size; offset += word_size) {
        if (word_of(a, offset) != word_of(b, offset))
            return false;
    }
    return true;
}

} // namespace

bool symmetry::find(execution &run)
{
    const script &plan = run.plan;
    const cell first = run.state.get<private_blocks>().first;
    members_ = {};
    if (first.address == nullptr || run.subject.known.asks_for_cpu)
        return false;
    bool any = false;
    for (const task &each : run.tasks) {
        member &own = members_[each.id];
        own.block = {static_cast<const char *>(first.address) + usize{each.id} * first.size,
                     first.size};
        for (u8 other = plan.handler.empty() ? 0 : 1; other < each.id; ++other) {
            if (plan.threads[other] == plan.threads[each.id] &&
                are_alike(members_[other].block, own.block))
                own.predecessor = other;
        }
        if (own.predecessor != no_task)
            any = own.has_twin = members_[own.predecessor].has_twin = true;
    }
    return any;
}

} // namespace locklab::model
