// SPDX-License-Identifier: GPL-2.0-only
//
// x86's total store order (Owens, Sarkar and Sewell, 2009): a load may pass an earlier store of its
// own thread, and nothing else is reordered.
//
// Atomics are taken as compilers make them. Each read-modify-write is locked, even one that fails,
// a seq_cst store is an exchange, and only a seq_cst fence is an instruction. A light fence is
// none, and pairs with a heavy one as it does in RC11.
#include "checker/graph/candidate.hpp"
#include "checker/models/memory_model.hpp"
#include "checker/models/rc11/psc.hpp"

namespace locklab::model {
namespace {

bool empties_the_buffer(const event &it)
{
    if (it.as == barrier::sync_point || it.as == barrier::light)
        return it.as == barrier::sync_point;
    if (it.what == event::kind::read)
        return it.updates || it.compares;
    return it.order == seq_cst || (it.exclusive && !it.blind);
}

class total_store_order final : public memory_model {
public:
    total_store_order()
        : memory_model({.name = "x86", .title = "x86-TSO", .at_random = reordering::store_buffers})
    {}

    bool is_consistent(const graph &events) const override
    {
        window rest(events);
        rest.narrow();
        if (rest.is_empty())
            return true;
        if (std::ranges::count(events.events(), barrier::light, &event::as) != 0 &&
            has_psc_cycle(events))
            return false;
        const candidate x(rest);
        const event_set locked = x.where(empties_the_buffer);
        const event_set stores = x.W - locked;
        const event_set loads = x.R - locked;
        const event_set ordered = x.M | locked;
        const relation ppo =
            only(ordered) * x.po * only(ordered) - only(stores) * x.po * only(loads);
        return (ppo | (x.rf - x.internal) | x.co | x.fr).is_acyclic();
    }

    u64 cost_of(const graph &events) const override { return events.events().size() / 2; }
};

} // namespace

const memory_model &x86_model()
{
    static const total_store_order it;
    return it;
}

} // namespace locklab::model
