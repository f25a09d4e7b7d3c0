// SPDX-License-Identifier: GPL-2.0-only
#include "checker/report/trace.hpp"

#include <fmt/core.h>

#include "checker/report/naming.hpp"
#include "checker/report/slice.hpp"
#include "checker/report/stories.hpp"

namespace locklab::model {
namespace {

const char *operation_in(const step &it, const execution &run)
{
    constexpr const char *barriers[] = {"smp_wmb",
                                        "smp_rmb",
                                        "smp_mb__before_atomic",
                                        "smp_mb__after_atomic",
                                        "smp_mb__after_spinlock",
                                        "smp_mb__after_unlock_lock",
                                        "smp_mb__after_srcu_read_unlock",
                                        "rcu_read_lock",
                                        "rcu_read_unlock",
                                        "synchronize_rcu",
                                        "synchronize_srcu",
                                        "srcu_read_lock",
                                        "srcu_read_unlock"};
    if (it.as == barrier::light || it.as == barrier::heavy)
        return it.as == barrier::light ? "light_fence" : "heavy_fence";
    if (it.what == verb::fence && it.as != barrier::none)
        return barriers[static_cast<u8>(it.as) - 1];
    if (it.what == verb::fence && it.order == seq_cst && run.subject.loaded.is_linux)
        return "smp_mb";
    if (it.what == verb::reclaim && contains(run.tasks[it.thread].storage, it.target.address))
        return "ends";
    return it.what == verb::reclaim && !run.memory.is_clients(it.target.address) ? "free"
                                                                                 : name_of(it.what);
}

// The kernel's locks and counts are several structures deep.
std::string without_insides(std::string name)
{
    const usize whole = name.size();
    for (const std::string_view each :
         {".counter", ".refs", ".val", ".cnts", ".raw_lock", ".rlock", ".owner"}) {
        if (name.ends_with(each) && (each == ".counter" || name.size() != whole))
            name.resize(name.size() - each.size());
    }
    return name;
}

class narrator {
public:
    explicit narrator(const execution &run) : run_(run), names_(run) {}

    trace_line tell(const step &it)
    {
        const auto [place, call] =
            place_of(it.site, /*outside_libraries=*/!run_.subject.shows_every_step);
        trace_line line{it.thread + 1U, it.where, place.file, place.line};
        if (it.cpu != any_cpu)
            line.cpu = it.cpu;
        line.operation = it.what == verb::note ? fmt::format(fmt::runtime(it.note), it.found)
                                               : operation_in(it, run_);
        if (it.target.address != nullptr)
            line.location = names_.of_address(it.target.address, line.size = size_to_name(it));
        if (run_.subject.loaded.is_linux)
            line.location = without_insides(line.location);
        if (it.is_atomic() && (it.what != verb::fence || it.as == barrier::none))
            line.order = name_of(it.order);
        if (it.what != verb::note && !run_.subject.loaded.is_linux)
            line.call = call;
        if (it.target.shape == form::opaque || it.what == verb::note)
            return line;
        if (it.loads() || it.what == verb::read)
            line.found = names_.of_value(it.target, it.found);
        if (it.stores() || it.what == verb::write || it.what == verb::construct)
            line.written = names_.of_value(it.target, it.written);
        return line;
    }

private:
    // A note does not know the size of its object.
    u32 size_to_name(const step &it) const
    {
        return it.what == verb::note && run_.memory.is_in_a_heap(it.target.address)
                   ? 0
                   : it.target.size;
    }

    const execution &run_;
    namer names_;
};

// A load that reads no store has what an ordinary write left, or else the set-up. With load
// buffering, it may read a store that comes after it.
void find_sources(std::vector<told_step> &all)
{
    std::map<u32, usize> places;
    for (usize place = 0; place < all.size(); ++place)
        places[all[place].it->number] = place;
    for (usize place = 0; place < all.size(); ++place) {
        const step &load = *all[place].it;
        if (const auto source = places.find(load.reads_from); source != places.end())
            all[place].source = source->second;
        for (usize earlier = place; load.loads() && load.reads_from == no_step && earlier-- != 0;) {
            const step &it = *all[earlier].it;
            if (it.writes_plainly() && it.what != verb::reuse && overlap(it.target, load.target)) {
                all[place].source = earlier;
                break;
            }
        }
    }
}

std::vector<std::string> names_of_threads(const execution &run, const std::vector<step> &steps)
{
    std::vector<std::string> names(run.tasks.size());
    for (usize id = 0; run.subject.family.is_program && id < names.size(); ++id) {
        std::vector<call_site> sites;
        for (const step &each : steps) {
            if (each.thread == id && each.where == context::task)
                sites.push_back(each.site);
        }
        names[id] = outermost_function(sites);

        // The first thread of a test or a module runs several of the user's functions in turn.
        if (id == 0 && run.subject.loaded.test_name != nullptr)
            names[id] = "the test";
        else if (id == 0 && names[id] != "main")
            names[id].clear();
    }
    return names;
}

// It keeps what the story says beyond the fault itself.
void retell_story(const std::vector<told_step> &all, const std::vector<std::string> &names,
                  bool is_program, exploration &result)
{
    std::vector<const trace_line *> blamed;
    std::vector<left_waiting> waiting;
    for (usize number = 0; const told_step &each : all) {
        const trace_line *line = each.is_shown ? &result.trace[number++] : nullptr;
        if (each.it->is_ending)
            waiting.push_back({line, static_cast<unsigned>(each.it->found)});
        else if (each.is_at_fault)
            blamed.push_back(line);
    }
    const auto rest_from = [&](const char *words) {
        return result.story.substr(min(result.story.find(words), result.story.size()));
    };
    if ((result.kind == "data_race" ||
         (result.kind == "use_after_free" && is_program &&
          result.story.starts_with("a block of the heap is used, and"))) &&
        blamed.size() == 2 && blamed[0]->thread != blamed[1]->thread)
        result.story = story_of_race(*blamed[0], *blamed[1], is_program) + rest_from(". ");
    else if (is_program && !waiting.empty() &&
             (result.kind == "deadlock" || result.kind == "lost_wakeup" || result.kind == "stuck"))
        result.story = story_of_hang(waiting, names) + rest_from(", as far as");
}

// The compiler shows us every access, which is too many. One that overwrites an atomic matters.
bool is_internal(const step &it, const std::vector<step> &all)
{
    const form shape = it.target.shape;
    if (it.what == verb::reclaim)
        return resolved(it.site).line == 0 || is_standard_source(resolved(it.site).file);
    if (shape != form::opaque)
        return it.what != verb::note && (shape == form::hidden || shape == form::tag);
    return it.what != verb::write || std::ranges::none_of(all, [&](const step &other) {
               return other.loads() && other.target.shape != form::hidden &&
                      other.reads_from == no_step && other.number > it.number &&
                      overlap(other.target, it.target);
           });
}

} // namespace

void tell_trace(const execution &run, const std::vector<step> &shown, const failure &fault,
                exploration &result)
{
    const bool is_program = run.subject.family.is_program;
    std::vector<told_step> all;
    for (const step &it : shown) {
        const bool is_blamed = std::ranges::count(fault.steps, it.number) != 0;
        if (is_blamed || it.is_ending ||
            !(is_internal(it, shown) ||
              (run.subject.loaded.test_name != nullptr && is_in_framework(it.site))))
            all.push_back({.it = &it, .is_at_fault = is_blamed || it.is_ending});
    }
    find_sources(all);
    const bool is_built_in =
        run.subject.loaded.anywhere == nullptr; // and so says only what matters
    if (!run.subject.shows_every_step && !is_built_in &&
        all.size() > (is_program ? few_steps : most_steps_shown))
        choose_steps(all);

    std::map<u32, unsigned> lines; // by step
    for (const told_step &each : all) {
        if (each.is_shown)
            lines.emplace(each.it->number, lines.size() + 1);
    }
    const std::vector<std::string> names = names_of_threads(run, shown);
    narrator voice(run);
    unsigned left_out = 0;
    for (const told_step &each : all) {
        if (!each.is_shown && ++left_out != 0)
            continue;
        const step &it = *each.it;
        trace_line &line = result.trace.emplace_back(voice.tell(it));
        line.thread_name = names[it.thread];
        line.left_out = exchange(left_out, 0U);
        line.at_fault = each.is_at_fault && !it.is_ending;
        line.stale = it.stale;
        line.precedes = lines.contains(it.precedes) ? lines[it.precedes] : 0;
        if (each.source && all[*each.source].is_shown)
            line.reads_from = lines[all[*each.source].it->number];
        else if (it.loads() && !each.source && it.reads_from == no_step)
            line.reads_from = 0;
        if (line.at_fault && it.number == fault.steps.back() && it.what == verb::read)
            line.found.clear(); // a racing read has no one value
    }
    retell_story(all, names, is_program, result);
}

} // namespace locklab::model
