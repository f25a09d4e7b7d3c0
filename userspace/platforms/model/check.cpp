// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/model/check.hpp"

#include <algorithm>
#include <cstring>

#include "platforms/model/explorer.hpp"

namespace locklab {
namespace {

using namespace model;
using steady = std::chrono::steady_clock;

constexpr u64 few_executions = 500;

struct checker {
    const client_family &family;
    std::vector<script> scripts;
    std::chrono::nanoseconds budget;
    const std::function<void()> &alive;

    // Drops the extra scripts that would be too much.
    std::vector<exploration> pass(const order_editor *editor)
    {
        const auto keep_going = [this, deadline = steady::now() + budget] {
            alive();
            return steady::now() < deadline;
        };
        std::vector<exploration> done;
        for (auto next = scripts.begin(); next != scripts.end();) {
            if (exchange(next->extra, false) && done.back().executions > few_executions)
                next = scripts.erase(next);
            else if (done.emplace_back(explore(family, *next++, keep_going, editor)).outcome !=
                     verdict::ok)
                break;
        }
        return done;
    }

    // Goes on down for as long as nothing fails.
    void weaken(const order_site &where, std::vector<weakening> &into)
    {
        std::vector<memory_order> orders = just_weaker(where, where.order);
        for (usize i = 0; i < orders.size(); ++i) {
            const order_editor editor(where, orders[i]);
            into.push_back({where.site.file, where.site.line,
                            std::string(name_of(where.what)) + (where.on_failure ? " fails" : ""),
                            name_of(where.order), name_of(orders[i]), pass(&editor).back()});
            if (into.back().decisive.outcome != verdict::ok)
                continue;
            for (const memory_order weaker : just_weaker(where, orders[i])) {
                if (std::ranges::count(orders, weaker) == 0)
                    orders.push_back(weaker);
            }
        }
    }
};

bool in_source_order(const order_site &a, const order_site &b)
{
    const int files = std::strcmp(a.site.file, b.site.file);
    return files != 0 ? files < 0 : a.site.line < b.site.line;
}

} // namespace

check_result check_here(const checkable &subject, const check_plan &plan,
                        const std::function<void()> &alive)
{
    const auto began = steady::now();
    checker it{*subject.clients, {}, plan.budget, alive};
    for (const std::string &text : plan.clients)
        it.scripts.push_back(parse_script(text, it.family));
    if (it.scripts.empty())
        it.scripts = scripts_for(it.family, plan.threads);

    std::vector<order_site> sites;
    const order_editor survey(sites);
    check_result result{.subject = subject.name,
                        .clients = it.pass(plan.weaken ? &survey : nullptr)};
    if (result.decisive().outcome == verdict::ok) {
        std::ranges::stable_sort(sites, in_source_order);
        for (const order_site &each : sites)
            it.weaken(each, result.weakenings);
    }
    result.duration_ns = static_cast<u64>((steady::now() - began) / std::chrono::nanoseconds(1));
    return result;
}

} // namespace locklab
