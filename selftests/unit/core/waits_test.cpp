// SPDX-License-Identifier: GPL-2.0-only
//
// What a run says of its waits: the longest, and how often a waiter was overtaken.
#include <thread>

#include "kinds/lock/workload.hpp"
#include "locks/adaptive.hpp"
#include "locks/ticket.hpp"
#include "locks/xchg.hpp"
#include "process/pinned_threads.hpp"
#include "support.hpp"

namespace locklab {
namespace {

template <class Lock>
class finished_run {
public:
    explicit finished_run(run_plan plan)
    {
        plan.threads = 2;
        plan.watchdog = patient;
        it_ = measured<exclusion_workload<Lock>>::create(memory_, plan);
        EXPECT_TRUE(it_->prepare(memory_));
        const auto work = [&](u32 thread) {
            it_->await_start();
            it_->work(thread);
        };
        run_pinned(place_threads(allowed_cpus(), 2), {.work = work, .stop = [] {}},
                   [] { return true; });
        it_->finish();
    }

    const run *operator->() const { return it_; }

private:
    arena memory_;
    run *it_ = nullptr;
};

// One acquisition that follows the other thread's takes 30 ms, in a way that no seam sees.
class dozing_lock {
public:
    struct node {};
    static inline bool dozed = false;

    bool lock(node &self)
    {
        const bool held = inner_.lock();
        if (held && exchange(last_, &self) != &self && ++handovers_ == 3) {
            std::this_thread::sleep_for(std::chrono::milliseconds(30));
            dozed = true;
        }
        return held;
    }
    void unlock(node & /*self*/) { inner_.unlock(); }

private:
    ticket_lock inner_;
    node *last_ = nullptr;
    u32 handovers_ = 0;
};

TEST(waits, one_long_wait_among_millions_is_the_maximum)
{
    for (int round = 0; round < 3; ++round) {
        EXPECT_TRUE(eventually([] {
            dozing_lock::dozed = false;
            const finished_run<dozing_lock> done({.duration = milliseconds(40), .opaque = true});
            EXPECT_TRUE(!dozing_lock::dozed || done->waits().max() >= milliseconds(29));
            return dozing_lock::dozed;
        }));
    }
}

TEST(waits, a_fifo_lock_is_never_overtaken)
{
    EXPECT_TRUE(eventually([] {
        const finished_run<ticket_lock> done({.duration = milliseconds(30), .hold = {200}});
        EXPECT_EQ(done->overtaken().most(), 0);
        return done->overtaken().samples() != 0;
    }));
}

struct boastful_lock : xchg_lock {
    static constexpr bool fifo = true;
};

TEST(waits, a_false_claim_to_be_fifo_is_a_violation)
{
    if (allowed_cpus().size() < 2)
        GTEST_SKIP() << "a race needs two CPUs";
    EXPECT_TRUE(eventually([] {
        const finished_run<boastful_lock> done({.duration = milliseconds(30), .hold = {200}});
        return done->watch().found(violation::out_of_order).count.load(relaxed) != 0 &&
               done->overtaken().waits() != 0;
    }));
}

// Two holders of a broken lock store the count out of order.
TEST(waits, a_count_that_goes_back_is_no_overtaking)
{
    if (allowed_cpus().size() < 2)
        GTEST_SKIP() << "a race needs two CPUs";
    atomic<u64> count;
    count.store(1, relaxed);
    doorway place(count, true);
    place.note_place();

    atomic<u64> looks;
    u64 most = 0;
    const auto work = [&](u32 thread) {
        for (u64 i = 1; looks.load(relaxed) < 1'000'000; ++i) {
            if (thread == 0) {
                count.store(i % 2, relaxed);
            } else {
                most = max(most, place.served_since());
                looks.store(i, relaxed);
            }
        }
    };
    run_pinned(place_threads(allowed_cpus(), 2), {.work = work, .stop = [] {}},
               [] { return true; });
    EXPECT_EQ(most, 0);
}

class repeating_lock {
public:
    struct node {};

    bool lock(node & /*self*/) { return inner_.lock(); }
    void unlock(node & /*self*/) { inner_.unlock(); }

    template <class Section>
    bool execute(node &self, Section &section)
    {
        if (!lock(self))
            return false;
        section();
        section();
        unlock(self);
        return true;
    }

private:
    xchg_lock inner_;
};

TEST(waits, a_section_that_ran_twice_is_one_violation)
{
    EXPECT_TRUE(eventually([] {
        const finished_run<repeating_lock> done({.duration = milliseconds(10)});
        EXPECT_EQ(done->watch().violations(), done->operations());
        return done->operations() != 0;
    }));
}

TEST(waits, the_threads_overlap_within_the_window_and_the_delays_are_timed)
{
    EXPECT_TRUE(eventually([] {
        const finished_run<xchg_lock> done({.duration = milliseconds(30), .think = {500}});
        EXPECT_LE(done->overlap().count, done->elapsed().count);
        EXPECT_EQ(done->achieved_hold().count, 0);
        return done->overlap().count != 0 && done->achieved_think().count != 0;
    }));
}

} // namespace
} // namespace locklab
