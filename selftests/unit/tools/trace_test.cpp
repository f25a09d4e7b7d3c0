// SPDX-License-Identifier: GPL-2.0-only
#include <gmock/gmock.h>

#include "commands/trace/summary.hpp"

namespace locklab {
namespace {

constexpr actor ann{context::task, 10};
constexpr actor handler{context::hardirq, 1};

trace_event at(u64 time, event_kind kind, actor who, const char *lock)
{
    return {.time = {time},
            .kind = kind,
            .cpu = who == ann ? 0 : 1,
            .who = who,
            .masked = true,
            .lock = lock};
}

trace_summary summary_of(std::vector<trace_event> events)
{
    trace_summary summary;
    summary.add({.events = std::move(events), .task_names = {{10, "ann"}}});
    return summary;
}

TEST(trace, tells_who_waited_behind_whom)
{
    const trace_summary summary =
        summary_of({at(0, event_kind::acquire, ann, "a"), at(2, event_kind::contend, handler, "a"),
                    at(9, event_kind::release, ann, "a"), at(12, event_kind::acquire, handler, "a"),
                    at(13, event_kind::release, handler, "a")});
    const lock_summary &lock = summary.locks.at("a");
    EXPECT_EQ(lock.holds.max().count, 9);
    EXPECT_THAT(lock.behind(),
                testing::ElementsAre(testing::FieldsAre("hardirq/1", "ann", 1, nanoseconds{10})));
    EXPECT_EQ(summary.longest_masked.front().length.count, 11);
}

TEST(trace, makes_one_masked_span_of_overlapping_holds)
{
    const trace_summary summary =
        summary_of({at(1, event_kind::acquire, ann, "a"), at(2, event_kind::acquire, ann, "b"),
                    at(3, event_kind::release, ann, "a"), at(8, event_kind::release, ann, "b")});
    EXPECT_THAT(summary.longest_masked, testing::ElementsAre(testing::FieldsAre(
                                            nanoseconds{7}, nanoseconds{1}, 0, "ann", "a")));
}

TEST(trace, counts_an_event_without_its_partner_but_makes_no_span)
{
    const trace_summary summary =
        summary_of({at(1, event_kind::release, ann, "a"), at(2, event_kind::acquire, ann, "a"),
                    at(3, event_kind::acquire, handler, "a")});
    EXPECT_EQ(summary.locks.at("a").acquires, 2);
    EXPECT_EQ(summary.locks.at("a").releases, 1);
    EXPECT_EQ(summary.locks.at("a").holds.samples(), 0);
}

} // namespace
} // namespace locklab
