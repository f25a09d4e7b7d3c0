// SPDX-License-Identifier: GPL-2.0-only
#include "program.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "checker/explore/explorer.hpp"
#include "checker/sample/random_scheduler.hpp"
#include "platforms/hooks.hpp"
#include "text/words.hpp"

namespace locklab::litmus {
namespace {

using model::verb;

instruction parse_instruction(const std::string &text)
{
    const std::map<std::string, verb> verbs{{"load", verb::load},
                                            {"store", verb::store},
                                            {"add", verb::fetch_add},
                                            {"cas", verb::compare_exchange},
                                            {"fence", verb::fence}};
    const std::vector<std::string> words = split(text, ' ');
    auto word = words.begin();
    const auto order = [&] {
        for (const memory_order each : {relaxed, acquire, release, acq_rel, seq_cst}) {
            if (word != words.end() && *word == model::name_of(each))
                return ++word, each;
        }
        return relaxed;
    };

    instruction it{verbs.at(*word++)};
    if (it.what != verb::fence)
        it.location = static_cast<unsigned>(word++->front() - 'x');
    if (it.what == verb::compare_exchange)
        it.expected = std::stoul(*word++);
    if (it.what != verb::fence && it.what != verb::load)
        it.operand = std::stoul(*word++);
    if (word != words.end() && (*word == "light" || *word == "heavy"))
        it.as = *word++ == "light" ? model::barrier::light : model::barrier::heavy;
    it.order = order();
    it.failure = order();
    EXPECT_EQ(word, words.end()) << text;
    return it;
}

const program *running;
outcomes seen;
u64 words[locations];
u64 found[4][16];

// What each instruction has read, and then the locations.
std::vector<const u64 *> observed()
{
    std::vector<const u64 *> all;
    for (usize thread = 0; thread < running->size(); ++thread) {
        for (usize line = 0; line < (*running)[thread].size(); ++line) {
            if (const verb what = (*running)[thread][line].what;
                what != verb::store && what != verb::fence)
                all.push_back(&found[thread][line]);
        }
    }
    for (const u64 &each : words)
        all.push_back(&each);
    return all;
}

std::string outcome_in(const std::vector<u64> &values)
{
    return outcome_of({values.begin(), values.end() - locations},
                      {values.end() - locations, values.end()});
}

class interpreter final : public model::client {
public:
    void act(u32 thread, u32 /*action*/) override
    {
        u32 line = 0;
        hooks::label_word last_load = hooks::no_label;
        for (const instruction &it : (*running)[thread]) {
            const model::cell target = it.what != verb::fence ? cell(it.location) : model::cell{};
            model::operation op{it.what,    target,      it.order,  {"", line},
                                it.operand, it.expected, it.failure};
            op.as = it.as;
            op.is_meant = it.is_plain;
            const auto label_for = [&](dependency sort) {
                return it.on_last_load == sort ? last_load : hooks::no_label;
            };
            locklab_hook_branch(label_for(dependency::control), 1);
            locklab_hook_pass_address(target.address, label_for(dependency::address));
            locklab_hook_pass_value(label_for(dependency::data));
            found[thread][line++] = model::perform(op).found;
            const hooks::label_word result = locklab_hook_result();
            last_load = it.what != verb::store && it.what != verb::fence ? result : last_load;
            locklab_hook_paths_meet(1);
        }
    }

    void audit() override
    {
        std::vector<u64> values;
        for (const u64 *each : observed())
            values.push_back(*each);
        ++seen[outcome_in(values)];
    }

private:
    static model::cell cell(unsigned location) { return {&words[location], sizeof(u64)}; }
};

const model::client_family interpreters{.make = [](u32, u32) -> model::client * {
    seen.clear();
    return new (model::allocate(sizeof(interpreter))) interpreter;
}};

} // namespace

program parse(const std::string &text)
{
    program threads;
    for (const std::string &thread : split(text, '|')) {
        threads.emplace_back();
        for (const std::string &each : split(thread, ';'))
            threads.back().push_back(parse_instruction(each));
    }
    return threads;
}

std::string outcome_of(const std::vector<u64> &read, const std::vector<u64> &last)
{
    return fmt::format("{} : {}", fmt::join(read, " "), fmt::join(last, " "));
}

outcomes by_checker(const program &threads, bool reduces, const model::memory_model &rules)
{
    running = &threads;
    model::reach reached;
    model::subject_under_check subject{interpreters, rules, reached};
    const exploration done = model::explore(subject, {.threads = {threads.size(), {0}}},
                                            {[] { return true; }}, {.reduces = reduces})
                                 .result;
    EXPECT_EQ(done.outcome, verdict::ok) << done.story;
    return seen;
}

outcomes by_linux_checker(const program &threads)
{
    running = &threads;
    const std::vector<const u64 *> places = observed();
    model::reach reached;
    model::subject_under_check subject{interpreters, model::model_called("linux"), reached};
    subject.loaded.litmus = {.variables = {words, sizeof(words)},
                             .observed = {places.data(), places.size()},
                             .first_variable = words};
    const exploration done =
        model::explore(subject, {.threads = {threads.size(), {0}}}, {[] { return true; }}).result;
    EXPECT_EQ(done.outcome, verdict::ok) << done.story;
    outcomes all;
    for (const final_states::state &each : done.states.each) {
        all[outcome_in(each.values)] = each.executions;
        if (each.has_race)
            all["race " + outcome_in(each.values)] = 1;
    }
    return all;
}

outcomes by_scheduler(const program &threads, const std::function<void(model::execution &)> &run,
                      std::string_view rules)
{
    running = &threads;
    model::reach reached;
    model::subject_under_check subject{interpreters, model::model_called(rules), reached};
    const model::script plan{.threads = {threads.size(), {0}}};
    model::execution it(subject, plan);
    it.set_up();
    run(it);
    EXPECT_FALSE(it.failed());
    return seen;
}

outcomes by_sampler(const program &threads, std::string_view rules)
{
    return by_scheduler(
        threads,
        [](model::execution &it) {
            for (u64 seed = 0; seed < 200; ++seed) {
                model::random_scheduler one(it,
                                            {.seed = seed, .stale_odds = 1, .most_steps = 1000});
                one.run([] { return true; });
            }
        },
        rules);
}

} // namespace locklab::litmus
