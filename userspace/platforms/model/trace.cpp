// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/model/trace.hpp"

#include <fmt/core.h>

#include <map>

#include "platforms/model/naming.hpp"

namespace locklab::model {
namespace {

using step_list = std::vector<const step *>;

step_list relevant_steps(const execution &run, const std::vector<u32> &blamed)
{
    view causes;
    std::array<usize, most_threads> up_to{};
    for (const u32 number : blamed) {
        const step &it = run.steps[number];
        const event_id last = it.read != no_event ? it.read
                              : it.position != 0  ? run.threads[it.thread].events[it.position - 1]
                                                  : no_event;
        if (last != no_event)
            causes.join(run.events()[last].causes);
        up_to[it.thread] = std::max<usize>(up_to[it.thread], number + 1);
    }

    step_list kept;
    for (u32 number = 0; number < run.steps.size(); ++number) {
        const step &it = run.steps[number];
        if (blamed.empty() || number < up_to[it.thread] || causes.has(it.thread, it.position))
            kept.push_back(&it);
    }
    return kept;
}

class scheduler {
public:
    scheduler(const graph &events, step_list steps) : events_(events), left_(std::move(steps)) {}

    // The log's own order agrees with reads-from, so its first step can always be next.
    step_list arrange(const step *finale)
    {
        step_list arranged;
        for (u8 thread = 0; !left_.empty();) {
            auto next = std::ranges::find(left_, thread, &step::thread);
            for (u8 other = 0; !fits(next, finale) && other < most_threads; ++other)
                next = std::ranges::find(left_, other, &step::thread);
            if (!fits(next, finale))
                next = left_.begin();
            thread = (*next)->thread;
            arranged.push_back(*next);
            left_.erase(next);
        }
        return arranged;
    }

private:
    bool fits(step_list::const_iterator next, const step *finale) const
    {
        return next != left_.end() && *next != finale &&
               std::ranges::none_of(left_, [&](const step *other) {
                   return other->thread != (*next)->thread && belongs_before(*other, **next);
               });
    }

    bool belongs_before(const step &a, const step &b) const
    {
        if (b.read != no_event && a.write != no_event && events_[b.read].source == a.write)
            return true;
        const event_id access = a.write != no_event ? a.write : a.read;
        return b.write != no_event && access != no_event && a.target.address == b.target.address &&
               events_.rank_of(events_[access]) < events_[b.write].rank;
    }

    const graph &events_;
    step_list left_;
};

class narrator {
public:
    explicit narrator(const execution &run) : run_(run), names_(run) {}

    trace_line tell(const step &it)
    {
        const source_line place = source_of(it);
        trace_line line{it.thread + 1U, it.where != context::task, place.file, place.line};
        line.operation =
            it.what == verb::note ? fmt::format(fmt::runtime(it.note), it.found) : name_of(it.what);
        if (it.target.address != nullptr)
            line.location = names_.of_address(it.target.address);
        if (it.is_atomic())
            line.order = name_of(it.order);
        ++lines_;
        if (it.target.shape != form::opaque)
            add_values(it, line);
        return line;
    }

private:
    void add_values(const step &it, trace_line &line)
    {
        const bool loads = it.read != no_event && it.what != verb::fence;
        if (loads || it.what == verb::read)
            line.found = names_.of_value(it.target, it.found);
        if (loads) {
            const event &read = run_.events()[it.read];
            line.reads_from = read.source != no_event ? line_of_[read.source] : 0;
            line.stale = newest_[it.target.address] > run_.events().rank_of(read);
        }
        if (it.write != no_event) {
            line_of_[it.write] = lines_;
            int &newest = newest_[it.target.address];
            newest = std::max(newest, run_.events()[it.write].rank);
        }
        const bool stores = it.is_atomic() && it.what != verb::load && it.what != verb::fence;
        if ((stores && !it.failed) || it.what == verb::write || it.what == verb::construct)
            line.written = names_.of_value(it.target, it.written);
    }

    const execution &run_;
    namer names_;
    unsigned lines_ = 0;
    std::map<event_id, unsigned> line_of_;
    std::map<const void *, int> newest_; // rank so far
};

} // namespace

std::vector<trace_line> trace_of(const execution &run, const std::vector<u32> &blamed)
{
    if (run.steps.empty())
        return {};
    const auto is_blamed = [&](const step *it) {
        return std::ranges::count(blamed, it - run.steps.data()) != 0;
    };
    const step *finale = blamed.empty() ? nullptr : &run.steps[blamed.back()];

    narrator voice(run);
    std::vector<trace_line> lines;
    for (const step *it : scheduler(run.events(), relevant_steps(run, blamed)).arrange(finale)) {
        const form shape = it->target.shape;
        const bool internal = shape == form::opaque || shape == form::hidden || shape == form::tag;
        if (internal && it->what != verb::note && !is_blamed(it))
            continue;
        trace_line &line = lines.emplace_back(voice.tell(*it));
        line.at_fault = is_blamed(it);
        if (it == finale && it->what == verb::read)
            line.found.clear(); // a racing read has no one value
    }
    return lines;
}

} // namespace locklab::model
