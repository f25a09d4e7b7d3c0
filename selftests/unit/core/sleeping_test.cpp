// SPDX-License-Identifier: GPL-2.0-only
#include <atomic>
#include <fstream>

#include "kinds/lock/families.hpp"
#include "sleeping/condition.hpp"
#include "support.hpp"

namespace locklab {
namespace {

// Whether the scheduler has the thread down as asleep.
bool asleep(const std::atomic<pid_t> &thread)
{
    std::string status;
    std::getline(std::ifstream("/proc/self/task/" + std::to_string(thread) + "/stat"), status);
    return status.find(") S ") != std::string::npos;
}

template <class Mutex>
void expect_sleep_until_dismissal()
{
    watching watch;
    with_node<Mutex> mutex;
    node_of<Mutex> nodes[2];
    std::atomic<pid_t> waiter = 0;

    ASSERT_TRUE(mutex.lock(nodes[0]));
    std::jthread thread([&] {
        waiter = gettid();
        EXPECT_FALSE(mutex.lock(nodes[1]));
    });
    EXPECT_TRUE(eventually([&] { return asleep(waiter); }));
    watch.dismiss();
    thread.join();
    EXPECT_EQ(watch.violations(), 0);
}

TEST(sleeping_mutex, puts_a_waiter_to_sleep_and_a_dismissal_wakes_it)
{
    mutexes::each([]<class Mutex>(type<Mutex>, const char *name, const char *) {
        SCOPED_TRACE(name);
        if (!same_as<Mutex, yield_lock>) // which stays runnable
            expect_sleep_until_dismissal<Mutex>();
    });
}

TEST(parker, keeps_a_wake_up_only_after_an_announcement)
{
    const watching watch(milliseconds(50));
    parker self;
    self.announce();
    self.unpark();
    EXPECT_TRUE(self.park());

    self.unpark();
    self.announce();
    EXPECT_FALSE(self.park());
    EXPECT_EQ(watch.count(violation::stuck), 1);
}

class condition_variable : public testing::Test {
protected:
    using mutex_type = with_node<futex_mutex>;

    // Returns once the new thread is in the condition's list.
    std::jthread start_waiter(u32 id, nanoseconds deadline = never)
    {
        std::jthread thread([this, id, deadline] {
            guard held{mutex, node};
            ++arrived;
            if (changed.wait_until(waiters[id], held, deadline) == wake_reason::signalled)
                woken.push_back(id);
        });
        EXPECT_TRUE(eventually([&] {
            const guard held{mutex, node};
            return arrived > id;
        }));
        return thread;
    }

    const watching watch;
    mutex_type mutex;
    mutex_type::node node;
    condition changed;
    condition::waiter waiters[4]; // the last is the test's own
    u32 arrived = 0;
    std::vector<u32> woken;
};

TEST_F(condition_variable, signal_wakes_the_first_and_broadcast_the_rest)
{
    changed.signal(waiters[3]); // to nobody, and not remembered
    std::jthread threads[] = {start_waiter(0), start_waiter(1), start_waiter(2)};
    changed.signal(waiters[3]);
    threads[0].join();
    EXPECT_FALSE(waiters[1].unparked() || waiters[2].unparked());
    changed.broadcast(waiters[3]);
    threads[1].join();
    threads[2].join();
    EXPECT_THAT(woken, testing::UnorderedElementsAre(0, 1, 2));
}

TEST_F(condition_variable, a_timed_wait_ends_no_sooner_than_asked_and_holds_the_mutex)
{
    guard held{mutex, node};
    const nanoseconds deadline = now() + milliseconds(40);
    EXPECT_EQ(changed.wait_until(waiters[0], held, deadline), wake_reason::timed_out);
    EXPECT_TRUE(now() >= deadline && held);
}

TEST_F(condition_variable, a_signal_that_races_with_a_time_out_wakes_just_one)
{
    for (u64 round = 0; round < 100; ++round) {
        arrived = 0;
        woken.clear();
        std::jthread timed = start_waiter(0, now() + microseconds(5 * round));
        std::jthread patient = start_waiter(1);
        changed.signal(waiters[3]);
        timed.join();

        const bool second_was_woken = waiters[1].unparked();
        changed.broadcast(waiters[3]);
        patient.join();
        ASSERT_EQ(woken.size(), second_was_woken ? 1 : 2);
    }
}

} // namespace
} // namespace locklab
