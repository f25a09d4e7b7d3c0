// SPDX-License-Identifier: GPL-2.0-only
//
// What makes a run find more, and what tells how much it can have found.
#include "harness/barrier.hpp"
#include "harness/contention.hpp"
#include "harness/perturber.hpp"
#include "support.hpp"

namespace locklab {
namespace {

// Two contenders make `batch` operations between their samples, and swap after `slice` samples.
u64 contended_of_1000(u64 slice, u64 batch, nanoseconds inside, nanoseconds think)
{
    atomic<u64> total;
    contention_meter meters[2];
    u64 operations[2] = {};
    for (u64 i = 0; i < 2000; ++i) {
        const u64 who = i / slice % 2;
        meters[who].sample(total, operations[who] += batch, {}, inside, think);
    }
    EXPECT_EQ(meters[1].samples(), 1000);
    return meters[1].contended();
}

TEST(contention, is_high_only_where_operations_interleave)
{
    EXPECT_EQ(contended_of_1000(1, 5000, {20}, {}), 1000);
    EXPECT_EQ(contended_of_1000(40, 5000, {20}, {}), 25);
    EXPECT_EQ(contended_of_1000(1, 0, {20}, {}), 0);
}

TEST(contention, discounts_what_falls_in_think_time)
{
    EXPECT_EQ(contended_of_1000(1, 1, microseconds(100), microseconds(300)), 250);
    EXPECT_EQ(contended_of_1000(1, 1, {20}, milliseconds(1)), 0);
}

TEST(contention, forgets_what_came_before_a_restart)
{
    atomic<u64> total{7};
    contention_meter meter;
    meter.restart(total);
    meter.sample(total, 1, {}, {20}, {});
    EXPECT_EQ(meter.contended(), 0);
    EXPECT_FALSE(meter.due({1}));
    meter.restart(total);
    EXPECT_TRUE(meter.due({1}));
}

TEST(perturber, draws_its_delays_from_its_seed_and_thread)
{
    const calibration speed;
    const auto delays = [&](u64 seed, u32 thread) {
        perturber it;
        it.prepare({.perturb_seed = seed}, thread, speed);
        std::vector<u64> drawn(20'000);
        for (u64 &each : drawn)
            each = it.begin_operation();
        return drawn;
    };
    EXPECT_TRUE(delays(1, 0) == delays(1, 0));
    EXPECT_FALSE(delays(1, 0) == delays(1, 1));
    EXPECT_FALSE(delays(1, 0) == delays(2, 0));

    for (u64 seed = 1; seed <= 20; ++seed) {
        u64 longest = 0;
        for (const u64 each : delays(seed, 0))
            longest = max(longest, each & ~yield_first);
        EXPECT_LE(longest, speed.iterations_for(microseconds(200)));
    }
}

TEST(barrier, holds_each_thread_until_all_have_come)
{
    barrier quiet;
    atomic<u32> arrivals;
    in_parallel(3, [&](u32) {
        for (u32 phase = 1; phase <= 50; ++phase) {
            arrivals.fetch_add(1, relaxed);
            quiet.wait(3, [] { return false; });
            EXPECT_GE(arrivals.load(relaxed), 3 * phase);
        }
    });
}

TEST(barrier, is_left_on_giving_up)
{
    u32 asked = 0;
    barrier().wait(2, [&] { return ++asked == 3; });
    EXPECT_EQ(asked, 3);
}

// Whether a sleep ends well if its word changes between two naps, which is when the watchdog
// reads the progress meter.
bool is_woken(bool perturbed, bool with_wake)
{
    struct release_plan {
        mutable atomic<u32> word;
        bool with_wake;
    } const plan{{}, with_wake};
    const auto release_word = [](const void *data) {
        const auto &it = *static_cast<const release_plan *>(data);
        if (it.word.exchange(1, release) == 0 && it.with_wake)
            wake_one(it.word);
        return u64{0};
    };

    watching watch(milliseconds(50), {release_word, &plan});
    perturber delays;
    if (perturbed) {
        watch.expose_lost_wake_ups();
        perturb_steps(&delays);
    }
    bool woken = true;
    while (woken && plan.word.load(acquire) == 0)
        woken = sleep_while(plan.word, 0);
    perturb_steps(nullptr);
    EXPECT_EQ(watch.count(violation::stuck), woken ? 0 : 1);
    return woken;
}

TEST(perturbed_sleep, is_ended_by_a_wake_between_naps_but_not_by_a_change_alone)
{
    EXPECT_TRUE(is_woken(/*perturbed=*/true, /*with_wake=*/true));
    EXPECT_FALSE(is_woken(/*perturbed=*/true, /*with_wake=*/false));
    EXPECT_TRUE(is_woken(/*perturbed=*/false, /*with_wake=*/false));
}

} // namespace
} // namespace locklab
