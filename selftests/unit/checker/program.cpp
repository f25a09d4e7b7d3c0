// SPDX-License-Identifier: GPL-2.0-only
#include "program.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "checker/explore/explorer.hpp"
#include "checker/sample/random_scheduler.hpp"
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
    it.order = order();
    it.failure = order();
    EXPECT_EQ(word, words.end()) << text;
    return it;
}

const program *running;
outcomes seen;

class interpreter final : public model::client {
public:
    void act(u32 thread, u32 /*action*/) override
    {
        u32 line = 0;
        for (const instruction &it : (*running)[thread]) {
            const model::cell target = it.what != verb::fence ? cell(it.location) : model::cell{};
            found_[thread][line] =
                model::perform(
                    {it.what, target, it.order, {"", line}, it.operand, it.expected, it.failure})
                    .found;
            ++line;
        }
    }

    void audit() override
    {
        std::vector<u64> read;
        for (usize thread = 0; thread < running->size(); ++thread) {
            for (usize line = 0; line < (*running)[thread].size(); ++line) {
                if (const verb what = (*running)[thread][line].what;
                    what != verb::store && what != verb::fence)
                    read.push_back(found_[thread][line]);
            }
        }
        ++seen[outcome_of(read, {words_, words_ + locations})];
    }

private:
    model::cell cell(unsigned location) const { return {&words_[location], sizeof(u64)}; }

    u64 words_[locations] = {};
    u64 found_[4][8] = {};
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

outcomes by_scheduler(const program &threads, const std::function<void(model::execution &)> &run)
{
    running = &threads;
    model::reach reached;
    model::subject_under_check subject{interpreters, model::model_called("rc11"), reached};
    const model::script plan{.threads = {threads.size(), {0}}};
    model::execution it(subject, plan);
    it.set_up();
    run(it);
    EXPECT_FALSE(it.failed());
    return seen;
}

outcomes by_sampler(const program &threads)
{
    return by_scheduler(threads, [](model::execution &it) {
        for (u64 seed = 0; seed < 200; ++seed) {
            model::random_scheduler one(it, {.seed = seed, .stale_odds = 1, .most_steps = 1000});
            one.run([] { return true; });
        }
    });
}

} // namespace locklab::litmus
