// SPDX-License-Identifier: GPL-2.0-only
#include "locklab/lock.hpp"
#include "locks/adaptive.hpp"
#include "support.hpp"

namespace locklab {
namespace {

TEST(adaptive, a_head_that_has_lost_patience_is_not_overtaken)
{
    const watching watch;
    adaptive_lock lock;
    adaptive_lock::node holder;
    adaptive_lock::node head;
    plain<bool> head_was_served;

    ASSERT_TRUE(lock.lock(holder));
    const std::jthread waiter([&] {
        if (const guard held{lock, head})
            head_was_served.store(true);
    });
    ASSERT_TRUE(eventually([&] { return lock.has_impatient_waiter(); }));
    lock.unlock(holder);

    const guard again{lock, holder};
    EXPECT_TRUE(again && head_was_served.load());
}

// Ends a window of turns, as its waiters would. Returns how many there were.
u32 use_up_turns(traffic &lock)
{
    u32 waits = 0;
    for (; lock.takes_turns(); ++waits)
        lock.count_wait();
    return waits;
}

TEST(pacer, a_wait_that_ends_during_a_streak_starts_no_turns)
{
    traffic lock;
    lock.count_wait();
    EXPECT_FALSE(lock.takes_turns());
}

TEST(pacer, streaks_that_nobody_uses_are_tried_less_and_less_often)
{
    pacer<16, 4> pace;
    traffic lock;
    std::vector<u32> windows;
    for (u32 round = 0; round < 5; ++round) {
        pace.let_others_pass(&windows, lock);
        windows.push_back(use_up_turns(lock));
    }
    EXPECT_THAT(windows, testing::ElementsAre(4, 16, 64, 128, 128));
}

// A lock that lies idle between the two readings that measure the turns. Then it is released a
// million times before each look, until it falls idle again.
struct scripted_traffic : traffic {
    u32 releases() const
    {
        if (++readings > 2 && busy_looks != 0) {
            --busy_looks;
            count += 1'000'000;
        }
        return count;
    }

    mutable u32 busy_looks = 0;
    mutable u32 readings = 0;
    mutable u32 count = 0;
};

class pacer_after_slow_turns : public testing::Test {
protected:
    pacer_after_slow_turns()
    {
        wait_as(0);
        use_up_turns(lock);
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }

    void wait_as(u32 head) { pace.let_others_pass(&heads[head], lock); }

    scripted_traffic lock;
    pacer<16, 1, scripted_traffic> pace;
    int heads[2] = {};
};

TEST_F(pacer_after_slow_turns, follows_a_faster_streak_with_another_and_then_tries_turns)
{
    lock.busy_looks = 1000;
    wait_as(0);
    EXPECT_FALSE(lock.takes_turns());
    wait_as(1);
    EXPECT_TRUE(lock.takes_turns());
}

TEST_F(pacer_after_slow_turns, leaves_a_streak_as_soon_as_the_lock_falls_idle)
{
    lock.busy_looks = 2;
    wait_as(0);
    EXPECT_TRUE(lock.takes_turns());
}

TEST_F(pacer_after_slow_turns, makes_no_head_sit_twice_running_but_still_comes_back_to_turns)
{
    lock.busy_looks = 1000;
    wait_as(0);
    const u32 looks_left = lock.busy_looks;
    wait_as(0);
    EXPECT_EQ(lock.busy_looks, looks_left - 1); // to begin the turns
    EXPECT_TRUE(lock.takes_turns());
}

} // namespace
} // namespace locklab
