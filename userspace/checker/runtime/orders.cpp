// SPDX-License-Identifier: GPL-2.0-only
#include "checker/runtime/orders.hpp"

#include <algorithm>
#include <cstring>
#include <string_view>
#include <tuple>

#include "checker/runtime/call_stack.hpp"

namespace locklab::model {
namespace {

// The rest have orders that the checker chose, or the processor.
bool is_spelled_out(const operation &op)
{
    return op.target.shape != form::hidden && op.target.shape != form::tag && !op.is_assembly &&
           op.site.line != 0;
}

} // namespace

bool order_site::operator==(const order_site &other) const
{
    return site.line == other.site.line && what == other.what && order == other.order &&
           on_failure == other.on_failure && std::strcmp(site.file, other.site.file) == 0;
}

std::vector<memory_order> just_weaker(const order_site &where, memory_order order)
{
    if (order == relaxed)
        return {};
    if (order == acquire || order == release)
        return {relaxed};
    if (where.what == verb::load || where.on_failure)
        return {acquire};
    if (where.what == verb::store)
        return {release};
    if (order == seq_cst)
        return {acq_rel};
    return {acquire, release};
}

const char *name_of(memory_order order)
{
    if (order == relaxed)
        return "relaxed";
    if (order == acquire || order == release)
        return order == acquire ? "acquire" : "release";
    return order == acq_rel ? "acq_rel" : "seq_cst";
}

const char *name_of(verb what)
{
    static constexpr const char *names[] = {
        "load",      "store",     "exchange",  "compare_exchange", "fetch_add",
        "fetch_sub", "fetch_and", "fetch_or",  "fetch_xor",        "fence",
        "read",      "write",     "construct", "reclaim",          "reuse",
        "allocate",  "note"};
    static_assert(std::size(names) == static_cast<usize>(verb::note) + 1);
    return names[static_cast<usize>(what)];
}

std::vector<order_site> orders_in(const std::vector<operation> &operations)
{
    std::vector<order_site> found;
    const auto add = [&](const order_site &here) {
        if (here.order != relaxed && std::ranges::count(found, here) == 0)
            found.push_back(here);
    };
    for (const operation &each : operations) {
        if (!is_spelled_out(each))
            continue;
        add({each.site, each.what, each.order, false});
        if (each.failure_is_given)
            add({each.site, each.what, each.failure, true});
    }
    std::ranges::sort(found, {}, [](const order_site &it) {
        return std::tuple(std::string_view(it.site.file), it.site.line, it.what, it.on_failure,
                          it.order);
    });
    return found;
}

void order_editor::edit(operation &next) const
{
    if (!is_spelled_out(next))
        return;
    const call_site site = resolved(next.site);
    next.order = edited({site, next.what, next.order, false});
    next.failure = next.failure_is_given ? edited({site, next.what, next.failure, true})
                                         : without_release(next.order);
}

} // namespace locklab::model
