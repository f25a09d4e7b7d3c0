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

TEST(pacer, a_streak_that_beats_turns_is_followed_by_another)
{
    pacer<4096, 1> pace;
    traffic lock;
    const int head = 0;

    // Nothing is released during the turns, so they lose to any streak that the holder runs in.
    const std::jthread holder([&](const std::stop_token &stop) {
        while (!stop.stop_requested()) {
            if (!lock.takes_turns())
                lock.count_release();
        }
    });
    EXPECT_TRUE(eventually([&] {
        pace.let_others_pass(&head, lock);
        if (!lock.takes_turns())
            return true;
        std::this_thread::sleep_for(std::chrono::microseconds(100));
        use_up_turns(lock);
        return false;
    }));
}

} // namespace
} // namespace locklab
