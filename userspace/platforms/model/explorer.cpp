// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/model/explorer.hpp"

#include <chrono>
#include <climits>
#include <deque>

#include "platforms/model/findings.hpp"
#include "platforms/model/linux/lkmm.hpp"
#include "platforms/model/sc_order.hpp"
#include "platforms/model/symmetry.hpp"

namespace locklab::model {
namespace {

struct branch {
    event_id size; // of the graph that it leaves from
    event next;
    int option;
    event_id revisited = no_event;
};

// A graph with the branches that it has left, and the results of the revisit in hand.
struct frame {
    graph events;
    event_id shared = 0; // with the frame before
    std::vector<branch> branches;
    event_id revisited = no_event;
    std::vector<graph> revisits;
};

class explorer {
public:
    explorer(execution &run, tally &own) : run_(run), own_(own) {}

    // All that follows from a graph.
    void explore(graph root, const std::function<bool()> &go_on)
    {
        frames_.push_back({std::move(root)});
        for (u64 asked = 0; !run_.failed() && !frames_.empty();) {
            complete(frames_.back());
            if (!run_.failed())
                backtrack();
            if (own_.work - asked > work_per_question && (asked = own_.work, !go_on()))
                return;
        }
    }

    // One execution, and the graphs that branch from it.
    void expand(graph root, std::deque<graph> &branches)
    {
        unchanged_ = 0;
        frames_.push_back({std::move(root)});
        complete(frames_.back());
        while (!run_.failed() && backtrack())
            branches.push_back(frames_.back().events);
    }

private:
    static constexpr u64 work_per_question = 4096;

    void complete(frame &here)
    {
        run_.work = run_.loops_run_ahead = 0;
        if (is_consistent(here.events))
            run_to_end(here);
        own_.work += run_.work + 1 + static_cast<u64>(here.events.size()) / 16;
        own_.loops_run_ahead += run_.loops_run_ahead;
    }

    // That takes time for each seq_cst event, and each other.
    bool is_consistent(const graph &events)
    {
        if (run_.kernel != nullptr) {
            own_.work += static_cast<u64>(events.size() * events.size()) / 64;
            return lkmm_allows(events);
        }
        const auto ordered = std::ranges::count(events.events(), seq_cst, &event::order);
        own_.work += static_cast<u64>(ordered * events.size()) / 32;
        return !has_sc_cycle(events);
    }

    void run_to_end(frame &here)
    {
        run_.follow(here.events, exchange(unchanged_, INT_MAX));
        if (std::ranges::any_of(run_.threads,
                                [&](const thread &it) { return run_.is_dead_end(it); }))
            return;

        while (!run_.failed()) {
            thread *asking = run_.next_to_ask();
            if (asking == nullptr) {
                own_.executions +=
                    run_.has_ended() && !run_.any(status::excused) && !run_.any(status::outdated)
                        ? 1
                        : 0;
                own_.cut_short += run_.any(status::cut_short) ? 1 : 0;
                run_.conclude();
                return;
            }
            if (!extend(here, run_.located(*asking, here.events)))
                return;
            run_.answer(*asking, here.events.size() - 1);
            if (run_.is_dead_end(*asking))
                return;
        }
    }

    // Takes the latest option, and keeps the rest. False if the graph cannot go on.
    bool extend(frame &here, const event &next)
    {
        graph &events = here.events;
        if (next.what == event::kind::write) {
            events.revisitable(next, options_);
            for (const event_id read : options_)
                here.branches.push_back({events.size(), next, 0, read});
        }
        events.options(next, options_);
        if (options_.empty())
            return false;
        for (const int option : std::span(options_).first(options_.size() - 1))
            here.branches.push_back({events.size(), next, option});
        events.add(next, options_.back());
        return !next.exclusive || events.is_latest(events.events().back()) || is_consistent(events);
    }

    // Leaves the next graph in the last frame; or no frame, and is false.
    bool backtrack()
    {
        while (!frames_.empty()) {
            frame &here = frames_.back();
            if (!here.revisits.empty()) {
                unchanged_ = std::min(unchanged_, here.revisited);
                frames_.push_back({std::move(here.revisits.back()), here.revisited});
                here.revisits.pop_back();
                return true;
            }
            if (here.branches.empty()) {
                unchanged_ = std::min(unchanged_, here.shared);
                frames_.pop_back();
                continue;
            }
            const branch &taken = here.branches.back();
            const bool is_revisit = taken.revisited != no_event;
            here.events.truncate(taken.size);
            unchanged_ = std::min(unchanged_, taken.size);
            if (is_revisit)
                here.revisits = here.events.revisit(here.revisited = taken.revisited, taken.next);
            else
                here.events.add(taken.next, taken.option);
            here.branches.pop_back();
            if (!is_revisit)
                return true;
        }
        return false;
    }

    execution &run_;
    tally &own_;
    std::deque<frame> frames_;
    event_id unchanged_ = 0; // events, since the threads last followed a graph
    std::vector<int> options_;
};

// From the set-up to where each thread asks for its first event.
bool begin(execution &run)
{
    run.set_up();
    if (run.failed())
        return false;
    const bool symmetric = find_leaders(run);
    run.start_threads(phase::exploring);
    for (thread &each : run.threads) {
        if (!run.failed())
            run.resume(each);
    }
    return symmetric;
}

// One attempt, which a lesson may end. The explorers outlive it, since a trace needs their graphs.
class attempt {
public:
    explicit attempt(execution &run) : run_(run) {}

    shared_out::ending make(const effort &limits, explored &done)
    {
        using ending = shared_out::ending;
        constexpr usize enough_tasks = 2048;
        ending how = ending::done;
        run_safely(run_, [&] {
            done.result.symmetric = begin(run_);
            explorer &first = explorer_.emplace(run_, done.total);
            for (tasks_.emplace_back(run_.kernel != nullptr); !run_.failed() && !tasks_.empty() &&
                                                              tasks_.size() < enough_tasks &&
                                                              how == ending::done;) {
                if (!limits.keep_going())
                    how = ending::stopped;
                else if (done.total.work > limits.quota)
                    how = ending::over_quota;
                else
                    first.expand(take_first(), tasks_);
            }
        });
        if (run_.failed() || how != ending::done)
            return run_.failed() ? ending::trouble : how;

        const u64 left = limits.quota - min(limits.quota, done.total.work);
        const shared_out rest = share_out(tasks_.size(), std::bind_front(&attempt::run_task, this),
                                          {limits.keep_going, limits.jobs, left});
        done.total.add(rest.total);
        if (rest.how == ending::trouble) {
            run_safely(run_, [&] { begin(run_); });
            run_task(rest.number, done.total, limits.whatever_the_time());
        }
        return rest.how;
    }

private:
    graph take_first()
    {
        graph first = std::move(tasks_.front());
        tasks_.pop_front();
        return first;
    }

    bool run_task(usize number, tally &own, const std::function<bool()> &go_on)
    {
        run_safely(run_, [&] { explorer_.emplace(run_, own).explore(tasks_[number], go_on); });
        return run_.failed().has_value();
    }

    execution &run_;
    std::deque<graph> tasks_;
    std::optional<explorer> explorer_;
};

} // namespace

explored explore(subject_under_check &subject, const script &plan, const effort &limits,
                 exploring_style style)
{
    const auto began = std::chrono::steady_clock::now();
    execution run(subject, plan);
    run.style = style;
    if (style.reduces)
        run.confirming = std::make_unique<confirming_loops>();
    for (;;) {
        explored done{{.client = plan.text, .threads = static_cast<unsigned>(plan.threads.size())}};
        attempt one(run);
        const shared_out::ending how = one.make(limits, done);
        if (how == shared_out::ending::trouble && has_failed_by(run, failure::cause::lesson))
            continue;
        if (how == shared_out::ending::done && run.confirming != nullptr &&
            run.confirming->skipped_too_much()) {
            run.confirming.reset();
            continue;
        }

        exploration &result = done.result;
        if (subject.family.is_program)
            result.threads = static_cast<unsigned>(subject.known.children.size()) + 1;
        tell_ending(run, how, result);
        const bool on_the_way = result.outcome == verdict::violation && run.stage() != phase::audit;
        result.executions = done.total.executions + (on_the_way ? 1 : 0);
        result.duration_ns = static_cast<u64>(
            std::chrono::nanoseconds(std::chrono::steady_clock::now() - began).count());
        result.cut_short = done.total.cut_short;
        if (result.outcome == verdict::ok && result.executions == 0) {
            result.outcome = verdict::incomplete;
            result.shortfall = shortfall::size;
            result.story = "no execution stayed within the bounds";
        }
        return done;
    }
}

} // namespace locklab::model
