// SPDX-License-Identifier: GPL-2.0-only
#include <gmock/gmock.h>

#include "platforms/native/runner.hpp"
#include "sweep/points.hpp"
#include "text/table.hpp"

namespace locklab {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

auto complains(const std::string &words)
{
    return testing::ThrowsMessage<error>(HasSubstr(words));
}

std::uint64_t nanoseconds_in(const std::string &text)
{
    return parse_duration({"--time", text}, duration(0), std::chrono::hours(24)).count();
}

TEST(durations, are_read_as_people_type_them)
{
    const std::pair<const char *, std::uint64_t> cases[] = {{"0", 0},
                                                            {"0ns", 0},
                                                            {"200ms", 200'000'000},
                                                            {"0.2s", 200'000'000},
                                                            {".5us", 500},
                                                            {"1 us", 1000},
                                                            {"1\u00b5s", 1000},
                                                            {"1\u03bcs", 1000},
                                                            {" 1e3ns ", 1000},
                                                            {"2min", 120'000'000'000},
                                                            {"1h", 3'600'000'000'000}};
    for (const auto &[text, expected] : cases) {
        EXPECT_EQ(nanoseconds_in(text), expected) << text;
        EXPECT_EQ(nanoseconds_in(format_duration(duration(expected))), expected) << text;
    }
}

TEST(durations, that_are_wrong_name_the_flag_and_the_value)
{
    for (const std::string text :
         {"", "ms", "5", "-1ms", "1 parsec", "nans", "infs", "1e400s", "25h", "0.1ns", "1,5s"})
        EXPECT_THAT([&] { nanoseconds_in(text); }, complains("--time '" + text + "'"));
    EXPECT_THAT([] { nanoseconds_in("5"); }, complains("5ms"));
}

TEST(cpu_lists, keep_their_order_and_may_have_holes)
{
    const cpu_list allowed{0, 1, 2, 3, 8};
    EXPECT_THAT(parse_cpus({"--cpus", "8, 0-2"}, allowed), ElementsAre(8, 0, 1, 2));
    EXPECT_EQ(format_cpus(allowed), "0-3,8");
    EXPECT_THAT(place_threads({3, 8}, 3), ElementsAre(3, 8, 3));

    for (const std::string text : {"", "a", "1-", "-1", "2-1", "0,,1", "1-2-3", "4", "0,0",
                                   "0-18446744073709551615", "4294967296"})
        EXPECT_THAT(
            [&] {
                parse_cpus({"--cpus", text}, allowed);
            },
            complains("--cpus '" + text + "'"));
}

TEST(subjects, that_are_mistyped_get_the_nearest_name)
{
    const catalog subjects = built_in_catalog();
    for (const auto &[typed, meant] : {std::pair{"tikcet", "ticket"},
                                       {"MCS", "mcs"},
                                       {"msc", "mcs"},
                                       {"tagged", "stack_tagged"}})
        EXPECT_THAT(([&, name = typed] { subject_called(subjects, name); }),
                    complains(std::string("mean '") + meant + "'"));
    EXPECT_EQ(suggestion("zzzzzzzz", {"ticket"}), "");
}

std::vector<std::string> swept(const std::vector<std::string> &names,
                               const std::vector<std::string> &settings)
{
    sweep lists{
        .threads = {1}, .holds = {{}}, .thinks = {{}}, .settings = parse_settings(settings)};
    for (const std::string &name : names)
        lists.subjects.push_back(subject_called(built_in_catalog(), name));
    std::vector<std::string> points;
    for (const bench_point &each : points_of(lists))
        points.push_back(each.subject + " " + format_settings(each.settings));
    return points;
}

TEST(settings, sweep_over_the_subjects_that_have_them)
{
    EXPECT_THAT(
        swept({"xchg", "stack_locked"}, {"lock=mcs,clh,size=7"}),
        ElementsAre("xchg ", "stack_locked lock=mcs,size=7", "stack_locked lock=clh,size=7"));
}

TEST(settings, that_are_wrong_are_refused_before_anything_runs)
{
    const std::pair<const char *, const char *> cases[] = {
        {"", "NAME=VALUE"},         {"size", "NAME=VALUE"},    {"size=", "NAME=VALUE"},
        {"1,size=2", "NAME=VALUE"}, {"size=1,", "NAME=VALUE"}, {"size=1,size=2", "twice"},
        {"sise=1", "mean 'size'"},  {"size=0", "from 1 to"},   {"lock=tiket", "mean 'ticket'"}};
    for (const auto &each : cases)
        EXPECT_THAT([&] { swept({"stack_locked"}, {each.first}); }, complains(each.second));
}

TEST(table, aligns_its_columns_and_drops_empty_ones)
{
    table out({{"name", table::align::left}, {"unused"}, {"n"}});
    out.add({"a", "", "100"});
    out.add({"longer"});
    EXPECT_EQ(out.render(), "name      n\na       100\nlonger\n");
}

TEST(numbers, have_three_digits)
{
    EXPECT_EQ(short_number(7), "7");
    EXPECT_EQ(short_number(12'345), "12.3k");
    EXPECT_EQ(short_number(999'999), "1.00M");
    EXPECT_EQ(short_time(1250), "1.25us");
    EXPECT_EQ(short_time(5'000'000'000'000), "5000s");
}

} // namespace
} // namespace locklab
