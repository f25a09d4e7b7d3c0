// SPDX-License-Identifier: GPL-2.0-only
#include "harness/histogram.hpp"
#include "harness/settings.hpp"
#include "support.hpp"

namespace locklab {
namespace {

TEST(histogram, is_within_its_stated_error_over_its_whole_range)
{
    for (u64 value = 0; value < u64{1} << 36; value += 1 + value / 37) {
        histogram times;
        times.record({value}, 3);
        times.record({u64{1} << 40});
        const auto exact = static_cast<double>(value);
        ASSERT_NEAR(static_cast<double>(times.permille(500).count), exact, exact * 0.032);
        ASSERT_EQ(times.max().count, u64{1} << 40);
    }
}

TEST(histogram, merges_by_weight)
{
    histogram often;
    histogram rare;
    often.record({10}, 998);
    rare.record({20}, 2);
    often.merge(rare);
    EXPECT_EQ(often.permille(998).count, 10);
    EXPECT_EQ(often.permille(999).count, 20);
    EXPECT_EQ(often.samples(), 2);
    EXPECT_EQ(histogram().permille(500).count, 0);
}

TEST(text, cuts_what_does_not_fit)
{
    char buffer[12];
    text(buffer).append("n=", u64{42}, " ", microseconds(3), " and more");
    EXPECT_STREQ(buffer, "n=42 3us an");
}

constexpr const char *colours[] = {"red", "green"};
constexpr parameter known[] = {number_parameter("size", 5, 1, 9, ""),
                               choice_parameter("colour", "green", colours, "")};

TEST(settings, keep_their_defaults_unless_set)
{
    char buffer[80];
    text error(buffer);
    settings chosen;
    ASSERT_TRUE(chosen.parse(known, "size=9", error));
    EXPECT_EQ(chosen[known[0]], 9);
    EXPECT_EQ(chosen[known[1]], 1);
}

TEST(settings, name_what_is_wrong)
{
    const auto complaint = [](const char *list) {
        char buffer[80];
        text error(buffer);
        EXPECT_FALSE(settings().parse(known, list, error));
        return std::string(buffer);
    };
    EXPECT_EQ(complaint("size=10"), "size=10: must be a number from 1 to 9");
    EXPECT_EQ(complaint("size=1,colour=blue"), "colour=blue: must be one of red, green");
    EXPECT_EQ(complaint("shape=1"), "there is no parameter called 'shape'");
    for (const char *list : {"size", "size=", "size=-1", "size=18446744073709551617", ",", "="})
        EXPECT_NE(complaint(list), "");
}

} // namespace
} // namespace locklab
