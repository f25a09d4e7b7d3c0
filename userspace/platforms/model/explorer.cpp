// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/model/explorer.hpp"

#include "platforms/model/execution.hpp"
#include "platforms/model/sc_order.hpp"
#include "platforms/model/trace.hpp"
#include "platforms/model/trap.hpp"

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
    std::vector<branch> branches;
    std::vector<graph> revisits;
};

class explorer {
public:
    explorer(execution &run, exploration &result) : run_(run), result_(result) {}

    // False if it was stopped.
    bool explore(const std::function<bool()> &keep_going)
    {
        constexpr u32 graphs_per_question = 256;
        run_.set_up();
        frames_.emplace_back();
        for (u32 graphs = 0; !run_.failed() && !frames_.empty(); ++graphs) {
            if (graphs % graphs_per_question == 0 && !keep_going())
                return false;
            if (!has_sc_cycle(frames_.back().events))
                complete(frames_.back());
            if (!run_.failed())
                backtrack();
        }
        return true;
    }

private:
    void complete(frame &here)
    {
        run_.replay(here.events);
        if (std::ranges::any_of(run_.threads,
                                [&](const thread &it) { return run_.is_dead_end(it); }))
            return;

        while (!run_.failed()) {
            thread *asking = run_.next_to_ask();
            if (asking == nullptr) {
                result_.executions += run_.all(status::finished) ? 1 : 0;
                result_.cut_short += run_.any(status::cut_short) ? 1 : 0;
                run_.conclude();
                return;
            }
            if (!extend(here, here.events.locate(asking->request)))
                return;
            run_.answer(*asking);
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
        return !next.exclusive || events.is_latest(events.events().back()) || !has_sc_cycle(events);
    }

    // Leaves the next graph in the last frame, or no frame.
    void backtrack()
    {
        while (!frames_.empty()) {
            frame &here = frames_.back();
            if (!here.revisits.empty()) {
                frames_.push_back({std::move(here.revisits.back())});
                here.revisits.pop_back();
                return;
            }
            if (here.branches.empty()) {
                frames_.pop_back();
                continue;
            }
            const branch taken = here.branches.back();
            here.branches.pop_back();
            here.events.truncate(taken.size);
            if (taken.revisited == no_event) {
                here.events.add(taken.next, taken.option);
                return;
            }
            here.revisits = here.events.revisit(taken.revisited, taken.next);
        }
    }

    execution &run_;
    exploration &result_;
    std::deque<frame> frames_;
    std::vector<int> options_;
};

} // namespace

exploration explore(const client_family &family, const script &plan,
                    const std::function<bool()> &keep_going, const order_editor *editor)
{
    exploration result{.client = plan.text, .threads = static_cast<unsigned>(plan.threads.size())};
    execution run(family, plan, editor);
    explorer search(run, result);
    bool finished = false;
    if (const int signal =
            run_trapped([&] { finished = search.explore(keep_going); }, run.heartbeat()))
        run.blame_signal(signal);

    if (const std::optional<failure> &found = run.failed(); found && found->kind != nullptr) {
        result.outcome = verdict::violation;
        result.executions += run.stage() != phase::audit ? 1 : 0;
        result.kind = found->kind;
        result.story = found->story;
        result.trace = trace_of(run, found->steps);
    } else if (found || !finished || result.executions == 0) {
        result.outcome = verdict::incomplete;
        result.story = found       ? found->story
                       : !finished ? "the budget ran out"
                                   : "no execution stayed within the bounds";
    }
    return result;
}

} // namespace locklab::model
