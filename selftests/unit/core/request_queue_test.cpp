// SPDX-License-Identifier: GPL-2.0-only
//
// The queue's logic, with threads for its three contexts. selftests/kernel has the real ones.
#include "structures/request_queue.hpp"

#include <atomic>
#include <deque>

#include "locks/ttas.hpp"
#include "support.hpp"

namespace locklab {
namespace {

struct flag_device {
    std::atomic<bool> *armed;

    void interrupt_at(nanoseconds /*when*/) const { EXPECT_FALSE(armed->exchange(true)); }
    static void raise_softirq() {}
    static void submitted(request & /*one*/) {}
    static void served(request & /*one*/) {}
};

using queue_type = request_queue<ttas_lock, flag_device>;

class queue : public testing::Test {
protected:
    void interrupt(queue_type &target)
    {
        if (armed.exchange(false)) {
            EXPECT_TRUE(target.interrupt(node));
        }
    }

    static std::vector<request *> completed(queue_type &target)
    {
        std::vector<request *> all;
        target.complete([&](request &done) { all.push_back(&done); });
        return all;
    }

    std::atomic<bool> armed = false;
    queue_type::node node;
};

TEST_F(queue, holds_a_place_until_its_request_is_completed)
{
    queue_type two({&armed}, 2, {});
    request requests[3];
    EXPECT_EQ(two.submit(node, requests[0]), submission::accepted);
    EXPECT_EQ(two.submit(node, requests[1]), submission::accepted);
    interrupt(two);
    EXPECT_FALSE(armed);
    EXPECT_EQ(two.submit(node, requests[2]), submission::full);

    EXPECT_THAT(completed(two), testing::ElementsAre(requests, requests + 1));
    EXPECT_EQ(two.submit(node, requests[2]), submission::accepted);
    EXPECT_TRUE(armed);
}

TEST_F(queue, bounds_the_work_of_one_interrupt)
{
    queue_type deep({&armed}, 1000, {});
    std::deque<request> requests(queue_type::interrupt_budget + 1);
    for (request &each : requests)
        ASSERT_EQ(deep.submit(node, each), submission::accepted);
    interrupt(deep);
    EXPECT_EQ(completed(deep).size(), queue_type::interrupt_budget);
    EXPECT_TRUE(armed);
}

TEST_F(queue, finishes_nothing_early_unless_abandoned)
{
    queue_type slow({&armed}, 4, milliseconds(3'600'000));
    request one;
    ASSERT_EQ(slow.submit(node, one), submission::accepted);
    interrupt(slow);
    EXPECT_THAT(completed(slow), testing::IsEmpty());
    slow.abandon();
    EXPECT_THAT(completed(slow), testing::ElementsAre(&one));
    EXPECT_FALSE(one.served);
}

TEST_F(queue, completes_in_order_while_all_three_stages_overlap)
{
    constexpr u32 each = 2000;
    const watching watch;
    queue_type shared({&armed}, 256, {});
    std::deque<request> requests(usize{2} * each);
    const auto all_done = [&] { return shared.counts().completed() == requests.size(); };

    u64 next = 0;
    in_parallel(4, [&](u32 role) {
        queue_type::node own;
        for (u32 i = 0; role < 2 && i < each; ++i)
            ASSERT_TRUE(eventually([&] {
                return shared.submit(own, requests[role * each + i]) == submission::accepted;
            }));
        ASSERT_TRUE(eventually([&] {
            if (role == 2)
                interrupt(shared);
            if (role == 3)
                shared.complete([&](request &done) { EXPECT_EQ(done.sequence, next++); });
            return all_done();
        }));
    });
    EXPECT_EQ(next, requests.size());
}

} // namespace
} // namespace locklab
