// SPDX-License-Identifier: GPL-2.0-only
#include <fmt/format.h>
#include <unistd.h>

#include <cstring>

#include "cli/common.hpp"
#include "cli/output.hpp"
#include "cli/sources.hpp"
#include "commands/profile/render.hpp"
#include "process/installation.hpp"
#include "profile/records_file.hpp"

namespace locklab {
namespace {

std::vector<profiling::swap_library> chosen_replacements(const arguments &given)
{
    const std::vector<std::string> ours = profiling::swappable_locks();
    const std::vector<std::string> names = parse_list(given["--lock"], [&](const flag_value &it) {
        if (!names_a_header(it.text) && std::ranges::count(ours, it.text) == 0)
            throw it.bad(fmt::format("is no lock that can stand in for a mutex.{} Those are {}, or "
                                     "a header of your own.",
                                     suggestion(it.text, ours), fmt::join(ours, ", ")));
        return it.text;
    });
    std::vector<profiling::swap_library> all;
    const auto add = [&](const profiling::swap_library &it) {
        if (std::ranges::count(all, it.lock, &profiling::swap_library::lock) != 0 ||
            it.lock == profiling::own_mutex)
            throw given["--lock"].bad(fmt::format("has two locks called {}", it.lock));
        all.push_back(it);
    };
    for (const std::string &name : names) {
        if (!names_a_header(name)) {
            add(profiling::swap_library_for(name));
            continue;
        }
        for (const user_lock &each : locks_named(name, given, LOCKLAB_ON_NATIVE))
            add(profiling::swap_library_for(each));
    }
    return all;
}

std::optional<profiling::contest_plan> chosen_contest(const arguments &given)
{
    if (!given.has("--lock")) {
        for (const option &each :
             with_source_options({{"--only"}, {"--figure"}, {"--better"}, {"--budget"}})) {
            if (given.has(each.flag))
                throw given[each.flag].bad("is for --lock");
        }
        return std::nullopt;
    }
    profiling::contest_plan plan{.budget = chosen_budget(given)};
    plan.rounds = plan.budget ? most_repeats : chosen_repeats(given);
    if (given.has("--figure")) {
        plan.figure = profiling::figure_reader_for(given["--figure"].text);
        plan.lower_is_better =
            given.has("--better") && parse_choice(given["--better"], {"higher", "lower"}) == 1;
    } else if (given.has("--better")) {
        throw given["--better"].bad("is for --figure");
    }
    plan.locks = chosen_replacements(given);
    return plan;
}

// "a.c:3" also names "a.c:3/b.c:7", and "table" also "table+40".
std::vector<std::uint64_t> keys_named(const flag_value &only, const profiling::profile &found)
{
    std::vector<std::uint64_t> keys;
    std::vector<std::string> names;
    for (const profiling::lock_profile &each : found.locks) {
        if (!each.is_rwlock)
            names.push_back(each.name);
    }
    for (const std::string &name : std::ranges::count(names, only.text) != 0
                                       ? std::vector{only.text}
                                       : split(only.text, ',')) {
        const std::size_t before = keys.size();
        for (const profiling::lock_profile &each : found.locks) {
            if (!each.is_rwlock && each.name.starts_with(name) &&
                std::strchr("/+@", each.name[name.size()]) != nullptr)
                keys.insert(keys.end(), each.keys.begin(), each.keys.end());
        }
        if (keys.size() != before)
            continue;
        if (std::ranges::count(found.locks, name, &profiling::lock_profile::name) != 0)
            throw only.bad(
                fmt::format("{} is a reader-writer lock, and only mutexes can be replaced", name));
        throw only.bad(fmt::format("the program took no mutex called '{}'.{} `locklab profile` "
                                   "without --lock lists them.",
                                   name, suggestion(name, names)));
    }
    if (keys.empty())
        throw only.bad("the list is empty");
    return keys;
}

profiled_program profile_once(profiling::launcher &program, bool copies_output)
{
    const std::string library = helper_path("locklab-profile.so");
    if (access(library.c_str(), R_OK) != 0)
        throw machine_error("cannot read {}: {}", library, describe_errno(errno));
    const profiling::records_file shared;
    const profiling::preload recorder{library, shared.path(),
                                      [&] { profiling::end_waits_of_the_dead(*shared); }};
    profiled_program made{program.command(), program.run(recorder, copies_output)};
    made.found = profiling::gather(*shared, now());
    return made;
}

exit_code outcome_of(const profiled_program &it)
{
    if (it.ended.exit_code != 0)
        return static_cast<exit_code>(it.ended.exit_code);
    const bool has_failed =
        it.swapped && std::ranges::any_of(it.swapped->rivals,
                                          [](const auto &each) { return !each.failure.empty(); });
    return has_failed ? exit_code::violation : exit_code::fine;
}

// Standard output is the program's, so the text goes to standard error, as that of time(1) does.
// Only --json takes standard output for itself.
exit_code profile_program(const arguments &typed)
{
    if (typed.operands.empty())
        throw input_error("profile needs a PROGRAM, as in `locklab profile -- xz -T4 -k FILE`");
    arguments given = typed;
    profiling::launcher program(given.operands);
    if (given.has("--json"))
        program.keep_off_stdout();
    else
        given.emit = [](const std::string &text) { fmt::print(stderr, "{}", text); };
    const std::size_t top = parse_count(given["--top"], 1, profiling::most_groups);
    refuse_to_overwrite(given, given.operands[0]);
    result_output output(given, given.has("--json") ? STDOUT_FILENO : STDERR_FILENO);
    std::optional<profiling::contest_plan> plan = chosen_contest(given);
    if (plan)
        program.prepare_for_repeats();

    profiled_program it = profile_once(program, plan && plan->figure);
    finishing(
        [&] {
            if (!plan || it.ended.exit_code != 0 || it.found.locks.empty() ||
                program.was_asked_to_stop())
                return;
            if (plan->figure && !plan->figure(it.ended.output))
                throw given["--figure"].bad(
                    "finds no number above 0 in any line of the program's output");
            if (given.has("--only"))
                plan->only = keys_named(given["--only"], it.found);
            it.swapped = profiling::run_contest(program, *plan);
        },
        [&] { output.emit(1, as_json(describe_environment("native"), it), as_text(it, top)); });
    return outcome_of(it);
}

} // namespace

command profile_command()
{
    return {.name = "profile",
            .summary = "Find the locks that a program waits for, and try others in their place",
            .operand = "PROGRAM",
            .operand_help = "After --: a dynamically linked program, and its arguments",
            .options = with_source_options({
                {"--top", "N", "Locks in the table", "10"},
                {"--lock", "LIST",
                 "Also run it with each of these in place of its mutexes: ours, or a header"},
                {"--only", "LIST", "Replace just these mutexes, by their names in the profile"},
                {"--figure", "REGEX",
                 "Compare the number that this finds in the output [the elapsed time]"},
                {"--better", "WAY", "Whether a higher or a lower figure is better [higher]"},
                {"--repeat", "N", "Rounds of --lock, or auto: until the answer is settled", "5"},
                {"--budget", "TIME", "Time limit for --repeat auto [30s]"},
            }),
            .prints = output_forms::table_json,
            .examples =
                "  locklab profile -- db_bench --benchmarks=fillseq,readrandom --threads=4\n"
                "  locklab profile -o locks.json -- ./server && locklab report locks.json\n"
                "  locklab profile --lock two_phase,my_lock.hpp -- ./load_test\n"
                "  locklab profile --lock two_phase --only cache_lock --figure '(\\d+) ops' -- "
                "./load_test",
            .run = profile_program,
            .wraps = true,
            .saved = true};
}

} // namespace locklab
