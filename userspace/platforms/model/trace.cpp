// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/model/trace.hpp"

#include <fmt/core.h>

#include <map>
#include <set>

#include "platforms/model/naming.hpp"

namespace locklab::model {
namespace {

using step_list = std::vector<const step *>;

// A step learns of a deferred write, and of the step that it read from, only here.
std::vector<step> with_sources(const execution &run)
{
    std::vector<step> steps = run.steps;
    std::map<event_id, u32> step_of;
    for (step &it : steps) {
        const std::vector<event_id> &own = run.threads[it.thread].events;
        if (it.stores() && it.write == no_event && it.position + 1 < own.size())
            it.write = own[it.position + 1];
        if (it.write != no_event)
            step_of[it.write] = it.number;
    }
    for (step &it : steps) {
        const auto source = it.loads() ? step_of.find(run.events()[it.read].source) : step_of.end();
        it.source = source != step_of.end() ? source->second : no_step;
    }
    return steps;
}

view causes_of(const execution &run, const step &it)
{
    const std::vector<event_id> &own = run.threads[it.thread].events;
    const usize count = min<usize>(it.position + (it.is_atomic() ? 1 : 0), own.size());
    return count != 0 ? run.events()[own[count - 1]].causes : view{};
}

step_list leading_to(const execution &run, const std::vector<step> &steps,
                     const std::vector<u32> &blamed)
{
    view causes;
    std::array<usize, most_threads> up_to{};
    for (const u32 number : blamed) {
        const step &it = steps[number];
        causes.join(causes_of(run, it));
        up_to[it.thread] = std::max<usize>(up_to[it.thread], number + 1);
    }

    step_list kept;
    for (const step &it : steps) {
        if (blamed.empty() || it.number < up_to[it.thread] || causes.has(it.thread, it.position))
            kept.push_back(&it);
    }
    return kept;
}

// Of a random execution: the threads that race, if two do, and the stores that they read.
step_list involved_in(const std::vector<step> &steps, const std::vector<u32> &blamed)
{
    std::set<u32> threads;
    for (const step &it : steps) {
        if (std::ranges::count(blamed, it.number) != 0)
            threads.insert(it.thread);
    }
    const auto takes_part = [&](const step &it) {
        return threads.size() < 2 || threads.contains(it.thread);
    };
    step_list kept;
    for (const step &it : steps) {
        if (takes_part(it) || std::ranges::any_of(steps, [&](const step &reader) {
                return reader.source == it.number && takes_part(reader);
            }))
            kept.push_back(&it);
    }
    return kept;
}

class scheduler {
public:
    // The steps from `ending` on come last.
    scheduler(const execution &run, step_list steps, u32 ending)
        : run_(run), events_(run.events()), left_(std::move(steps)), ending_(ending)
    {}

    // The log's own order agrees with reads-from, so its first step can always be next.
    step_list arrange()
    {
        step_list arranged;
        for (u8 thread = 0; !left_.empty();) {
            auto next = std::ranges::find(left_, thread, &step::thread);
            for (u8 other = 0; !fits(next) && other < most_threads; ++other)
                next = std::ranges::find(left_, other, &step::thread);
            if (!fits(next))
                next = left_.begin();
            thread = (*next)->thread;
            arranged.push_back(*next);
            left_.erase(next);
        }
        return arranged;
    }

private:
    bool fits(step_list::const_iterator next) const
    {
        if (next == left_.end() || (*next)->number >= ending_)
            return false;
        const view causes = causes_of(run_, **next);
        return std::ranges::none_of(left_, [&](const step *other) {
            return other->thread != (*next)->thread &&
                   (causes.has(other->thread, other->position) ||
                    is_overwritten_by(*other, **next));
        });
    }

    bool is_overwritten_by(const step &a, const step &b) const
    {
        const event_id access = a.write != no_event ? a.write : a.read;
        return b.write != no_event && access != no_event && events_[access].accesses() &&
               events_[access].location == events_[b.write].location &&
               events_.rank_of(events_[access]) < events_[b.write].rank;
    }

    const execution &run_;
    const graph &events_;
    step_list left_;
    u32 ending_;
};

// Marks each load that comes after a newer store than the one it read.
void mark_stale_loads(const graph &events, const step_list &arranged, std::vector<step> &steps)
{
    std::map<u16, int> newest; // rank so far, by location
    for (const step *it : arranged) {
        if (it->loads()) {
            const event &read = events[it->read];
            steps[it->number].stale = newest[read.location] > events.rank_of(read);
        }
        if (it->write != no_event) {
            int &rank = newest[events[it->write].location];
            rank = std::max(rank, events[it->write].rank);
        }
    }
}

const char *operation_in(const step &it, const execution &run)
{
    constexpr const char *barriers[] = {"smp_wmb",
                                        "smp_rmb",
                                        "smp_mb__before_atomic",
                                        "smp_mb__after_atomic",
                                        "smp_mb__after_spinlock",
                                        "smp_mb__after_unlock_lock"};
    if (it.what == verb::fence && it.as != barrier::none)
        return barriers[static_cast<u8>(it.as) - 1];
    if (it.what == verb::fence && it.order == seq_cst && run.kernel != nullptr)
        return "smp_mb";
    return it.what == verb::reclaim && !run.world.owns(it.target.address) ? "free"
                                                                          : name_of(it.what);
}

class narrator {
public:
    explicit narrator(const execution &run) : run_(run), names_(run) {}

    trace_line tell(const step &it)
    {
        const call_site place = resolved(it.site);
        trace_line line{it.thread + 1U, it.where != context::task, place.file, place.line};
        line.operation = it.what == verb::note ? fmt::format(fmt::runtime(it.note), it.found)
                                               : operation_in(it, run_);
        if (it.target.address != nullptr)
            line.location = names_.of_address(it.target.address, line.size = it.target.size);
        if (it.is_atomic() && (it.what != verb::fence || it.as == barrier::none))
            line.order = name_of(it.order);
        if (it.target.shape != form::opaque && it.what != verb::note)
            add_values(it, line);
        told_.push_back(&it);
        return line;
    }

private:
    // A load that reads no store has what an ordinary write left, or else the set-up.
    std::optional<unsigned> line_read_by(const step &load) const
    {
        for (auto line = static_cast<unsigned>(told_.size()); line != 0; --line) {
            const step &it = *told_[line - 1];
            if (load.source != no_step ? it.number == load.source
                                       : it.writes_plainly() && it.what != verb::reuse &&
                                             overlap(it.target, load.target))
                return line;
        }
        return load.source == no_step ? std::optional(0U) : std::nullopt;
    }

    void add_values(const step &it, trace_line &line)
    {
        if (it.loads() || it.what == verb::read)
            line.found = names_.of_value(it.target, it.found);
        if (it.loads()) {
            line.reads_from = line_read_by(it);
            line.stale = it.stale;
        }
        if (it.stores() || it.what == verb::write || it.what == verb::construct)
            line.written = names_.of_value(it.target, it.written);
    }

    const execution &run_;
    namer names_;
    step_list told_;
};

// The compiler shows us every access, which is too many. One that overwrites an atomic matters.
bool is_internal(const step &it, const step_list &all)
{
    const form shape = it.target.shape;
    if (it.what == verb::reclaim)
        return is_standard_source(resolved(it.site).file);
    if (shape != form::opaque)
        return it.what != verb::note && (shape == form::hidden || shape == form::tag);
    return it.what != verb::write || std::ranges::none_of(all, [&](const step *other) {
               return other->loads() && other->source == no_step && other->number > it.number &&
                      overlap(other->target, it.target);
           });
}

} // namespace

std::vector<trace_line> trace_of(const execution &run, const failure &found)
{
    const std::vector<u32> &blamed = found.steps;
    if (run.steps.empty())
        return {};
    const bool has_graph = run.random == nullptr;
    std::vector<step> steps = has_graph ? with_sources(run) : run.steps;
    step_list shown = has_graph ? leading_to(run, steps, blamed) : involved_in(steps, blamed);
    if (has_graph) {
        shown = scheduler(run, shown, blamed.empty() ? found.ending : blamed.back()).arrange();
        mark_stale_loads(run.events(), shown, steps);
    }

    narrator voice(run);
    std::vector<trace_line> lines;
    for (const step *it : shown) {
        const bool is_blamed = std::ranges::count(blamed, it->number) != 0;
        if (!is_blamed && is_internal(*it, shown))
            continue;
        trace_line &line = lines.emplace_back(voice.tell(*it));
        line.at_fault = is_blamed;
        if (is_blamed && it->number == blamed.back() && it->what == verb::read)
            line.found.clear(); // a racing read has no one value
    }
    return lines;
}

} // namespace locklab::model
