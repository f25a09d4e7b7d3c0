// SPDX-License-Identifier: GPL-2.0-only
#include "checker/check.hpp"

#include <algorithm>
#include <new>

#include "checker/clients/scripts.hpp"
#include "checker/models/memory_model.hpp"
#include "checker/posix/program.hpp"
#include "checker/report/verdict.hpp"
#include "checker/search.hpp"

// In the order in which they run. Each folder's search.cpp defines NAME_search().
#define LOCKLAB_EACH_SEARCH(use) use(explore) use(sample)

namespace locklab::model {

#define LOCKLAB_DECLARE_SEARCH(name) std::unique_ptr<search> name##_search(const search_terms &);
#define LOCKLAB_LIST_SEARCH(name) name##_search,

LOCKLAB_EACH_SEARCH(LOCKLAB_DECLARE_SEARCH)

namespace {

class checker {
public:
    checker(const checkable &subject, const check_plan &plan, const std::function<void()> &alive)
        : races_(plan.races), subject_{*subject.clients,
                                       model_called(subject.loaded.is_linux ? "lkmm" : "rc11"),
                                       reached_, subject.loaded},
          terms_{subject_, plan, alive}
    {
        subject_.races = &races_;
        subject_.finds_leaks = plan.finds_leaks;
        for (const auto make : {LOCKLAB_EACH_SEARCH(LOCKLAB_LIST_SEARCH)})
            searches_.push_back(make(terms_));
    }

    check_result pass(const order_editor *editor)
    {
        subject_.editor = editor;
        terms_.began = std::chrono::steady_clock::now();
        check_result result;
        for (const std::unique_ptr<search> &each : searches_) {
            if (result.clients.empty() || result.decisive().leaves_room())
                each->run(result);
        }
        return result;
    }

    // Goes on down for as long as nothing fails.
    void weaken(const order_site &where, std::vector<weakening> &into)
    {
        std::vector<memory_order> orders = just_weaker(where, where.order);
        for (usize i = 0; i < orders.size(); ++i) {
            const order_editor editor(where, orders[i]);
            into.push_back({where.site.file, where.site.line,
                            std::string(name_of(where.what)) + (where.on_failure ? " fails" : ""),
                            name_of(where.order), name_of(orders[i]), pass(&editor).decisive()});
            if (into.back().decisive.outcome != verdict::ok)
                continue;
            for (const memory_order weaker : just_weaker(where, orders[i])) {
                if (std::ranges::count(orders, weaker) == 0)
                    orders.push_back(weaker);
            }
        }
    }

    const reach &reached() const { return reached_; }
    const meant_races &races() const { return races_; }

private:
    reach reached_;
    meant_races races_;
    subject_under_check subject_;
    search_terms terms_;
    std::vector<std::unique_ptr<search>> searches_;
};

} // namespace
} // namespace locklab::model

namespace locklab {

void rehearse_set_up(const model::loaded_code &code)
{
    using namespace model;
    reach unused;
    subject_under_check subject{program_family, model_called("rc11"), unused, code};
    const script whole = program_script();
    execution run(subject, whole);
    do
        run_safely(run, [&] { run.set_up(); });
    while (has_failed_by(run, failure::cause::restart));
}

checked_here check_here(const model::checkable &subject, const check_plan &plan,
                        const std::function<void()> &alive)
{
    using namespace model;
    using namespace std::chrono_literals;
    using steady = std::chrono::steady_clock;
    const auto began = steady::now();
    // An exception would pass through the subject's frames, and might be caught there.
    std::set_new_handler(std::abort);
    checker it(subject, plan, alive);
    checked_here done{it.pass(nullptr)};
    check_result &result = done.result;
    result.subject = subject.name;
    result.is_linux = subject.loaded.is_linux;
    result.races = it.races().all();

    // Only a user's source needs its lines looked up.
    std::vector<operation> operations;
    for (const reach::reached &each : it.reached().all()) {
        operation &op = operations.emplace_back(each.done);
        if (op.site.line == 0 && plan.weaken)
            op.site = site_of(each.calls);
        if (subject.loaded.anywhere != nullptr)
            std::ranges::move(lines_of(each.calls), std::back_inserter(done.reached));
    }
    if (plan.weaken && result.decisive().outcome == verdict::ok) {
        for (const order_site &each : orders_in(operations))
            it.weaken(each, result.weakenings);
    }
    result.duration_ns = static_cast<u64>((steady::now() - began) / 1ns);
    return done;
}

} // namespace locklab
