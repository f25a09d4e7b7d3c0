// SPDX-License-Identifier: GPL-2.0-only
//
// The checker's memory model: the classic shapes.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <set>

#include "checker/runtime/scheduler.hpp"
#include "program.hpp"

namespace locklab::litmus {
namespace {

using outcome_set = std::set<std::string>;

// The values that were read, without spaces.
outcome_set reads_of(const std::string &text)
{
    const outcomes all = by_checker(parse(text));
    EXPECT_EQ(all, by_axioms(parse(text))) << text;
    outcome_set found;
    for (const auto &each : all) {
        std::string reads = each.first.substr(0, each.first.find(':'));
        std::erase(reads, ' ');
        found.insert(reads);
    }
    return found;
}

// The set must be exactly `usual`, with `weak` if that is allowed.
struct shape {
    std::string text; // with {} for each of the variable parts
    outcome_set usual;
    std::string weak;

    template <class... Parts>
    void expect(bool allowed, Parts... parts) const
    {
        const std::string filled = fmt::format(fmt::runtime(text), parts...);
        outcome_set wanted = usual;
        if (allowed)
            wanted.insert(weak);
        EXPECT_EQ(reads_of(filled), wanted) << filled;
    }
};

constexpr bool allowed = true;
constexpr bool forbidden = false;

TEST(litmus, store_buffering_needs_seq_cst_on_both_sides)
{
    const shape it{"store x 1 {}; load y {} | store y 1 {}; load x {}", {"01", "10", "11"}, "00"};
    it.expect(allowed, "relaxed", "relaxed", "relaxed", "relaxed");
    it.expect(allowed, "release", "acquire", "release", "acquire");
    it.expect(allowed, "seq_cst", "seq_cst", "seq_cst", "acquire");
    it.expect(allowed, "seq_cst", "seq_cst", "release", "seq_cst");
    it.expect(forbidden, "seq_cst", "seq_cst", "seq_cst", "seq_cst");
    it.expect(allowed, "; fence acq_rel", "", "; fence acq_rel", "");
    it.expect(allowed, "; fence seq_cst", "", "", "");
    it.expect(forbidden, "; fence seq_cst", "", "; fence seq_cst", "");
    it.expect(forbidden, "; fence seq_cst", "", "seq_cst", "seq_cst");
}

bool can_read(const std::string &text, std::string_view rules, std::string_view values)
{
    return std::ranges::any_of(by_checker(parse(text), false, model::model_called(rules)),
                               [&](const auto &each) { return each.first.starts_with(values); });
}

TEST(litmus, a_light_fence_orders_against_a_heavy_one_and_no_other)
{
    for (const std::string_view one : {"light ", "heavy ", ""}) {
        for (const std::string_view other : {"light ", "heavy ", ""}) {
            const bool is_weak =
                (one == "light " && other != "heavy ") || (other == "light " && one != "heavy ");
            const std::string buffering = fmt::format(
                "store x 1; fence {}seq_cst; load y | store y 1; fence {}seq_cst; load x", one,
                other);
            const std::string message = fmt::format(
                "store x 1; fence {}seq_cst; store y 1 | load y; fence {}seq_cst; load x", one,
                other);
            for (const char *rules : {"rc11", "c++20", "x86"})
                EXPECT_EQ(can_read(buffering, rules, "0 0 "), is_weak) << rules << buffering;
            EXPECT_EQ(can_read(message, "rc11", "1 0 "), is_weak) << message;
            EXPECT_FALSE(can_read(message, "x86", "1 0 ")) << message;
        }
    }
    EXPECT_TRUE(
        can_read("store x 1; fence light seq_cst; load y | store y 1 seq_cst; load x seq_cst",
                 "rc11", "0 0 "));
    EXPECT_TRUE(can_read("store x 1; fence light seq_cst; store y 1 | load y acquire; load x",
                         "rc11", "1 0 "));
}

TEST(litmus, message_passing_needs_a_release_and_an_acquire)
{
    const shape it{"store x 1 {}; store y 1 {} | load y {}; load x", {"00", "01", "11"}, "10"};
    it.expect(allowed, "", "", "");
    it.expect(allowed, "", "release", "");
    it.expect(allowed, "", "", "acquire");
    it.expect(allowed, "release", "", "acquire");
    it.expect(forbidden, "", "release", "acquire");
    it.expect(forbidden, "", "seq_cst", "seq_cst");
    it.expect(forbidden, "; fence release", "", "; fence acquire");
    it.expect(forbidden, "; fence release", "", "acquire");
    it.expect(forbidden, "", "release", "; fence acquire");
    it.expect(allowed, "; fence acquire", "", "; fence release");
}

TEST(litmus, load_buffering_is_never_allowed)
{
    const shape it{"load x {}; store y 1 {} | load y {}; store x 1 {}", {"00", "01", "10"}, "11"};
    it.expect(forbidden, "", "", "", "");
    it.expect(forbidden, "acquire", "release", "acquire", "release");
    it.expect(forbidden, "; fence seq_cst", "", "; fence seq_cst", "");
}

TEST(litmus, iriw_readers_agree_only_under_seq_cst)
{
    shape it{"store x 1 {0} | store y 1 {0} | load x {1}; load y {2} | load y {1}; load x {2}",
             {},
             "1010"};
    for (unsigned bits = 0; bits < 16; ++bits)
        it.usual.insert(fmt::format("{:04b}", bits));
    it.usual.erase(it.weak);
    it.expect(allowed, "", "", "");
    it.expect(allowed, "release", "acquire", "acquire");
    it.expect(allowed, "seq_cst", "acquire", "seq_cst");
    it.expect(allowed, "release", "; fence acq_rel", "");
    it.expect(forbidden, "seq_cst", "seq_cst", "seq_cst");
    it.expect(forbidden, "", "; fence seq_cst", "");
}

TEST(litmus, two_plus_two_writes_can_both_end_with_the_first)
{
    const auto last_values = [](const char *first, const char *second) {
        outcome_set found;
        for (const auto &each : by_checker(parse(fmt::format(
                 "store x 1 {0}; store y 2 {1} | store y 1 {0}; store x 2 {1}", first, second))))
            found.insert(each.first.substr(3, 3));
        return found;
    };
    const outcome_set strong{"1 2", "2 1", "2 2"};
    const outcome_set weak{"1 1", "1 2", "2 1", "2 2"};
    EXPECT_EQ(last_values("", ""), weak);
    EXPECT_EQ(last_values("release", "release"), weak);
    EXPECT_EQ(last_values("; fence acq_rel", ""), weak);
    EXPECT_EQ(last_values("seq_cst", "seq_cst"), strong);
    EXPECT_EQ(last_values("; fence seq_cst", ""), strong);
}

TEST(litmus, one_location_is_coherent_even_when_relaxed)
{
    using testing::ElementsAre;
    using testing::Key;
    EXPECT_THAT(reads_of("store x 1; store x 2 | load x; load x"),
                ElementsAre("00", "01", "02", "11", "12", "22"));
    EXPECT_THAT(by_checker(parse("store x 1; store x 2")), ElementsAre(Key(" : 2 0 0")));
    EXPECT_THAT(by_checker(parse("store x 1; load x | store x 2")),
                ElementsAre(Key("1 : 1 0 0"), Key("1 : 2 0 0"), Key("2 : 2 0 0")));
    EXPECT_THAT(by_checker(parse("load x; store x 1 | store x 2")),
                ElementsAre(Key("0 : 1 0 0"), Key("0 : 2 0 0"), Key("2 : 1 0 0")));

    const outcome_set two_readers =
        reads_of("store x 1 | store x 2 | load x; load x | load x; load x");
    EXPECT_EQ(two_readers.size(), 47U); // 7 pairs for each, less the 2 that disagree
    EXPECT_FALSE(two_readers.contains("1221") || two_readers.contains("2112"));
}

TEST(litmus, updates_are_atomic)
{
    EXPECT_EQ(reads_of("add x 1 | add x 1"), (outcome_set{"01", "10"}));
    EXPECT_EQ(reads_of("cas x 0 1 | cas x 0 2"), (outcome_set{"01", "20"}));
}

TEST(litmus, a_release_sequence_goes_through_updates_and_the_same_threads_stores)
{
    const shape own{"store x 1; store y 1 {}; store y 2 | load y acquire; load x",
                    {"00", "01", "11", "21"},
                    "20"};
    own.expect(forbidden, "release");

    // The second thread reads 1 and writes 3, or reads 0 and writes 2.
    const shape other{"store x 1; store y 1 release | {} | load y acquire; load x",
                      {"000", "001", "011", "020", "021", "100", "101", "111", "131"},
                      "130"};
    other.expect(forbidden, "add y 2");
    EXPECT_THAT(reads_of(fmt::format(fmt::runtime(other.text), "load y; store y 3")),
                testing::Contains(other.weak));
}

TEST(litmus, a_failed_compare_exchange_has_its_failure_order)
{
    const shape it{
        "store x 1; store y 1 release | cas y 7 8 acquire {}; load x", {"00", "01", "11"}, "10"};
    it.expect(allowed, "relaxed");
    it.expect(forbidden, "acquire");
}

TEST(litmus, causality_is_transitive)
{
    const shape it{"store x 1 | load x; store y 1 {} | load y acquire; load x",
                   {"000", "001", "010", "011", "100", "101", "111"},
                   "110"};
    it.expect(allowed, "");
    it.expect(forbidden, "release");
}

// All that a scheduler needs.
struct round_robin final : model::scheduler {
    explicit round_robin(model::execution &run) : scheduler(run, /*checks_steps=*/false) {}

    void scheduling_point(model::task & /*self*/) override { run_.stop(model::status::runnable); }

    void run()
    {
        for (run_.start_tasks(*this); !run_.has_ended();) {
            for (model::task &each : run_.tasks) {
                if (each.can_run())
                    run_.resume(each);
            }
        }
        run_.audit();
    }
};

TEST(litmus, a_scheduler_of_the_tests_own_decides_the_execution)
{
    EXPECT_EQ(by_scheduler(parse("add x 1; add x 1 | add x 1; add x 1"),
                           [](model::execution &it) { round_robin(it).run(); }),
              (outcomes{{"0 2 1 3 : 4 0 0", 1}}));
}

} // namespace
} // namespace locklab::litmus
