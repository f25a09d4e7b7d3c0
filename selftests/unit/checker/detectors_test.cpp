// SPDX-License-Identifier: GPL-2.0-only
//
// The detectors that no broken subject and no user's lock reaches, each with its control.
#include <gmock/gmock.h>

#include "checker/check.hpp"
#include "kinds/container/client.hpp"
#include "kinds/lock/families.hpp"
#include "kinds/lock/scripted_pacer.hpp"
#include "kinds/lock/subject.hpp"
#include "sleeping/condition.hpp"
#include "structures/queue_locked.hpp"
#include "structures/stack_hazard.hpp"
#include "structures/stack_locked.hpp"

namespace locklab {
namespace {

exploration verdict_on(const model::client_family *clients, const check_plan &plan = {})
{
    return check_here({"it", clients}, plan, [] {}).result.decisive();
}

// Reads the top node's link without announcing the node, unless Announces.
template <bool Announces>
class careless_stack {
    using domain = hazard_domain<1, 1>;

public:
    struct link : retirable {
        atomic<link *> next;
    };
    struct local : delay_injector, domain::member {};

    bool prepare(arena &memory, u32 contenders) { return hazards_.prepare(memory, contenders); }
    void enrol(local &self, u32 id) { hazards_.enrol(self, id); }

    bool push(local & /*self*/, link &node)
    {
        link *top = top_.load(relaxed);
        do
            node.next.store(top, relaxed);
        while (!top_.compare_exchange_strong(top, &node, seq_cst));
        return true;
    }

    link *pop(local &self)
    {
        for (;;) {
            link *top = Announces ? self.protect(0, top_) : top_.load(seq_cst);
            if (top == nullptr ||
                top_.compare_exchange_strong(top, top->next.load(relaxed), seq_cst))
                return top;
        }
    }

    template <class Reuse>
    void retire(local &self, link &node, Reuse reuse)
    {
        self.withdraw(0);
        hazards_.retire(self, node, [&](retirable &unused) { reuse(static_cast<link &>(unused)); });
    }

private:
    atomic<link *> top_;
    domain hazards_;
};

template <class Container>
constexpr auto clients_of = factory_for<container_workload<Container>>;

TEST(checker, finds_a_use_after_reclamation)
{
    const check_plan plan{.clients = {"first: put put | take | take"}};
    EXPECT_EQ(verdict_on(clients_of<pooled_stack<careless_stack<true>>>, plan).outcome,
              verdict::ok);
    EXPECT_EQ(verdict_on(clients_of<pooled_stack<careless_stack<false>>>, plan).kind,
              "use_after_reclamation");
}

// Says that it is empty whenever another call is under way. It loses nothing, and has no race.
class impatient_queue : public locked_queue<xchg_lock> {
public:
    answer take(local &self, u64 &value)
    {
        if (busy_.exchange(true, acquire))
            return answer::no;
        const answer result = locked_queue::take(self, value);
        busy_.store(false, release);
        return result;
    }

private:
    atomic<bool> busy_;
};

struct stack_as_queue : pooled_stack<locked_stack<xchg_lock>> {
    static constexpr bool fifo = true;
};

TEST(checker, finds_results_that_are_not_linearizable)
{
    const check_plan plan{.clients = {"first: put put | take | take"}};
    EXPECT_EQ(verdict_on(clients_of<locked_queue<xchg_lock>>, plan).outcome, verdict::ok);
    EXPECT_EQ(verdict_on(clients_of<stack_as_queue>).kind, "not_linearizable");
    EXPECT_THAT(verdict_on(clients_of<impatient_queue>, plan).story,
                testing::HasSubstr("take()=empty"));
}

// One signal, for a waiter with a deadline and one without. If the first takes it and then
// leaves as though it had timed out, the other sleeps for ever.
template <bool PassesItOn>
class timed_client {
public:
    static constexpr const char *actions[] = {"wait_a_while", "wait", "signal"};
    static constexpr const char *scripts[] = {"wait_a_while | signal",
                                              "wait_a_while | wait | signal"};
    static constexpr u32 least_threads = 3;
    static constexpr bool for_handlers = false;
    static constexpr u32 longest_mix = 0;

    static bool prepare(arena & /*memory*/, u32 /*threads*/, u32 /*contenders*/) { return true; }
    static void audit() {}

    void act(u32 id, u32 action)
    {
        guard held{mutex_, nodes_[id]};
        if (action == 2) {
            ready_.store(true);
            changed_.signal(waiters_[id]);
        } else if (!ready_.load()) {
            const wake_reason why =
                changed_.wait_until(waiters_[id], held, action == 0 ? milliseconds(1) : never);
            if (why == wake_reason::signalled && !ready_.load())
                report(violation::wrong_answer, "signalled too early");
            if (why == wake_reason::signalled && PassesItOn)
                changed_.signal(waiters_[id]);
        }
    }

private:
    with_node<yield_lock> mutex_;
    node_of<yield_lock> nodes_[3];
    condition changed_;
    condition::waiter waiters_[3];
    plain<bool> ready_;
};

TEST(checker, a_timed_wait_never_wastes_a_signal)
{
    EXPECT_EQ(verdict_on(&family_of<timed_client<true>>).outcome, verdict::ok);
    EXPECT_EQ(verdict_on(&family_of<timed_client<false>>).kind, "lost_wakeup");
}

TEST(checker, adaptive_is_right_when_its_head_sits_out_streaks)
{
    using restless = basic_adaptive_lock<scripted_pacer<adaptive_lock::streaks, 2>>;
    EXPECT_EQ(verdict_on(factory_for<exclusion_workload<restless>>, {.threads = 2}).outcome,
              verdict::ok);
}

TEST(checker, with_no_budget_the_verdict_is_incomplete)
{
    const exploration found =
        verdict_on(factory_for<exclusion_workload<xchg_lock>>, {.budget = {}});
    EXPECT_EQ(found.outcome, verdict::incomplete);
    EXPECT_EQ(found.story, "the budget ran out");
}

} // namespace
} // namespace locklab
