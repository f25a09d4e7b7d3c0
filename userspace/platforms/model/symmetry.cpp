// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/model/symmetry.hpp"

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

void interchangeable(cell first_block)
{
    execution::current().first_own = first_block;
}

// If the set-up wrote to a static variable, that may know the blocks apart.
bool find_leaders(execution &run)
{
    const script &plan = run.plan;
    const cell first = run.first_own;
    const bool may_be = first.address != nullptr && run.style.reduces && plan.first.empty() &&
                        !run.subject.known.asks_for_cpu &&
                        run.changes.mark() == run.changes_before_client;
    bool any = false;
    for (thread &each : run.threads) {
        each.own = {static_cast<const char *>(first.address) + usize{each.id} * first.size,
                    first.size};
        each.leader = thread::nobody;
        each.leads = false;
        for (u8 other = plan.handler.empty() ? 0 : 1; may_be && other < each.id; ++other) {
            if (plan.threads[other] == plan.threads[each.id] &&
                are_alike(run.threads[other].own, each.own))
                each.leader = other;
        }
        if (each.leader != thread::nobody)
            any = run.threads[each.leader].leads = true;
    }
    return any;
}

} // namespace locklab::model
