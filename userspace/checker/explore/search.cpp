// SPDX-License-Identifier: GPL-2.0-only
//
// Which clients are explored, how, and for how long.
#include "checker/search.hpp"

#include "checker/clients/scripts.hpp"
#include "checker/explore/explorer.hpp"
#include "text/error.hpp"

namespace locklab::model {
namespace {

// What the clients that were not asked for may cost, for each minute of the budget: a few seconds
// of one CPU. It is in events, so that the verdict does not depend on the machine.
constexpr u64 spare_work = 8'000'000;

// Whether a client's threads can each be given one of another's that does at least as much.
bool is_within(const script &small, const script &large)
{
    const auto lengths = [](const script &it) {
        std::vector<usize> all{it.first.size(), it.handler.size()};
        for (const script::actions &each : it.threads)
            all.push_back(each.size());
        std::sort(all.begin() + 2, all.end(), std::greater<>());
        all.resize(2 + most_threads);
        return all;
    };
    return std::ranges::equal(lengths(small), lengths(large), std::less_equal<>());
}

// A subject could tell its threads apart by their addresses, which no reduction would notice. So
// the small clients are explored in full.
exploring_style style_for(const script &client)
{
    return {.reduces = client.threads.size() > 3 || client.length() > 4};
}

class exhaustive_search final : public search {
public:
    explicit exhaustive_search(const search_terms &terms) : terms_(terms), subject_(terms.subject)
    {
        const check_plan &plan = terms.plan;
        const client_family &family = subject_.family;
        if (family.is_program && (!plan.clients.empty() || plan.threads))
            throw input_error("it has a main(), which is its only client and starts its threads");
        if (family.is_program)
            return;
        for (const std::string &text : plan.clients)
            scripts_.push_back(parse_script(text, family));
        if (scripts_.empty())
            scripts_ = scripts_for(family, plan.threads);
    }

    // Drops the clients that it skips, so that a later pass does not try them again.
    void run(check_result &result) override
    {
        spare_ = terms_.for_budget(spare_work);
        if (subject_.family.is_program)
            result.clients = {explore_program()};
        else
            explore_each(result);
    }

private:
    // No one client may take more than a part of the spare work.
    explored explore_on_spare(const script &client, effort limits, exploring_style style, u64 part)
    {
        limits.quota = min(spare_, terms_.for_budget(spare_work) / part);
        explored done = explore(subject_, client, limits, style);
        spare_ -=
            done.result.shortfall == shortfall::quota ? limits.quota : min(spare_, done.total.work);
        return done;
    }

    // A loop that counts its tries has been let succeed at the first alone. In a client that is
    // cheap enough, it may now do so at the second.
    void retry(const script &client, const effort &limits, exploring_style style, explored &first)
    {
        const u64 part = subject_.family.is_program ? 2 : 16;
        style.real_tries = 2;
        constexpr u64 least_growth = 4;
        if (first.result.outcome != verdict::ok || first.total.loops_run_ahead == 0 ||
            least_growth * first.total.work > terms_.for_budget(spare_work) / part)
            return;
        const exploration second = explore_on_spare(client, limits, style, part).result;
        if (second.outcome == verdict::ok)
            first.result.retried = second.executions;
        else if (second.shortfall == shortfall::none)
            first.result = second;
    }

    // In full if it is small. A loop that was cut short each time is no wait, but just long.
    exploration explore_program()
    {
        const script whole = program_script();
        const effort limits = terms_.until_deadline();
        exploring_style style;
        explored done;
        for (;;) {
            done = style.reduces ? explore(subject_, whole, limits, style)
                                 : explore_on_spare(whole, limits, style, 4);
            if (done.result.shortfall == shortfall::quota)
                style.reduces = true;
            else if (done.result.executions != 0 || done.result.cut_short == 0 ||
                     done.result.outcome == verdict::violation ||
                     !exchange(style.cuts_loops, false))
                break;
        }
        retry(whole, limits, style, done);
        return done.result;
    }

    void explore_each(check_result &result)
    {
        const effort limits = terms_.until_deadline();
        std::vector<script> too_large;
        for (const script &next : scripts_) {
            const bool hopeless =
                next.extra && (spare_ == 0 || std::ranges::any_of(too_large, [&](const script &it) {
                                   return is_within(it, next);
                               }));
            explored done{{.client = next.text,
                           .threads = static_cast<unsigned>(next.threads.size()),
                           .outcome = verdict::incomplete,
                           .story = "there was no time for it",
                           .shortfall = shortfall::not_begun}};
            if (!hopeless)
                done = next.extra ? explore_on_spare(next, limits, style_for(next), 2)
                                  : explore(subject_, next, limits, style_for(next));
            retry(next, limits, style_for(next), done);

            const shortfall why = done.result.shortfall;
            if (next.extra && why != shortfall::none) {
                result.skipped.push_back(done.result);
                too_large.push_back(next);
                continue;
            }
            if (result.clients.emplace_back(done.result).outcome != verdict::ok)
                return;
        }
        std::erase_if(scripts_, [&](const script &it) {
            return std::ranges::count(result.skipped, it.text, &exploration::client) != 0;
        });
    }

    const search_terms &terms_;
    subject_under_check &subject_;
    std::vector<script> scripts_;
    u64 spare_ = 0;
};

} // namespace

std::unique_ptr<search> explore_search(const search_terms &terms)
{
    return std::make_unique<exhaustive_search>(terms);
}

} // namespace locklab::model
