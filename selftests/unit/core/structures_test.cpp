// SPDX-License-Identifier: GPL-2.0-only
#include <set>

#include "harness/ledger.hpp"
#include "locks/checked.hpp"
#include "locks/irq_safe.hpp"
#include "locks/peterson.hpp"
#include "locks/xchg.hpp"
#include "structures/counter_sloppy.hpp"
#include "structures/hash.hpp"
#include "structures/list_lockfree.hpp"
#include "structures/queue_lockfree.hpp"
#include "support.hpp"

namespace locklab {
namespace {

TEST(atomic_tagged, notices_a_pointer_that_left_and_came_back)
{
    int a = 0;
    int b = 0;
    atomic_tagged<int> top;
    const auto swap_in = [&](int *pointer) {
        tagged<int> old = top.load(acquire);
        return top.compare_exchange(old, {pointer, old.tag + 1}, acq_rel);
    };

    ASSERT_TRUE(swap_in(&a));
    tagged<int> stale = top.load(acquire);
    ASSERT_TRUE(swap_in(&b) && swap_in(&a));
    EXPECT_FALSE(top.compare_exchange(stale, {&b, stale.tag + 1}, acq_rel));
    EXPECT_EQ(stale.tag, 3);
}

TEST(tagged_stack, hands_over_everything_oldest_first)
{
    tagged_stack stack;
    delay_injector self;
    stack_link links[3];
    for (stack_link &each : links)
        stack.push(self, each);

    std::vector<stack_link *> taken;
    for (stack_link *each = stack.take_all(); each != nullptr; each = each->next.load(relaxed))
        taken.push_back(each);
    EXPECT_THAT(taken, testing::ElementsAre(links, links + 1, links + 2));
    EXPECT_EQ(stack.pop(self), nullptr);
}

TEST(hazard_domain, holds_back_just_the_announced_node)
{
    arena memory;
    hazard_domain<1, 2> domain;
    hazard_domain<1, 2>::member reader;
    hazard_domain<1, 2>::member remover;
    ASSERT_TRUE(domain.prepare(memory, 2));
    domain.enrol(reader, 0);
    domain.enrol(remover, 1);

    retirable nodes[4];
    std::multiset<retirable *> reused;
    const auto retire = [&](retirable &node) {
        domain.retire(remover, node, [&](retirable &unused) { reused.insert(&unused); });
    };

    reader.announce(0, nodes);
    retire(nodes[0]);
    retire(nodes[1]);
    EXPECT_THAT(reused, testing::ElementsAre(nodes + 1));

    reader.withdraw(0);
    retire(nodes[2]);
    retire(nodes[3]);
    EXPECT_THAT(reused, testing::ElementsAre(nodes, nodes + 1, nodes + 2, nodes + 3));
}

TEST(node_pool, gives_each_node_once_and_shares_the_overflow)
{
    constexpr usize size = 100;
    arena memory;
    node_pool<int> pool;
    node_pool<int>::cache caches[2];
    ASSERT_TRUE(pool.prepare(memory, size));

    const auto drain = [&](node_pool<int>::cache &cache) {
        std::set<int *> nodes;
        while (int *node = pool.take(cache))
            EXPECT_TRUE(nodes.insert(node).second);
        return nodes;
    };
    const std::set<int *> all = drain(caches[0]);
    EXPECT_EQ(all.size(), size);
    for (int *node : all)
        pool.give(caches[0], *node);
    EXPECT_EQ(drain(caches[1]).size(), size - node_pool<int>::cache_size);
    EXPECT_EQ(drain(caches[0]).size(), node_pool<int>::cache_size);
}

TEST(sloppy_counter, follows_the_known_trace)
{
    const std::vector<std::vector<u32>> steps{{3, 4},    {1, 3}, {1, 3},   {1, 4},
                                              {1, 2, 4}, {1, 4}, {2, 3, 4}};
    sloppy_counter counter;
    sloppy_counter::local cpus[4];
    counter.set_threshold(5);

    std::vector<u64> global;
    for (const auto &step : steps) {
        for (const u32 cpu : step)
            counter.increment(cpus[cpu - 1]);
        global.push_back(counter.read());
    }
    EXPECT_THAT(global, testing::ElementsAre(0, 0, 0, 0, 0, 5, 10));
    EXPECT_THAT((std::vector{cpus[0].count.load(), cpus[1].count.load(), cpus[2].count.load(),
                             cpus[3].count.load()}),
                testing::ElementsAre(0, 2, 4, 0));
}

TEST(set, that_runs_out_of_nodes_says_so_and_holds_no_lock)
{
    const watching watch;
    arena memory;
    bucket_hash<checked<xchg_lock>> set;
    decltype(set)::local self;
    ASSERT_TRUE(set.prepare(memory, {.grain = 3}));

    s64 key = 0;
    answer result = answer::yes;
    while (result == answer::yes)
        result = set.insert(self, --key);
    EXPECT_EQ(result, answer::no_memory);
    EXPECT_EQ(set.remove(self, -1), answer::yes);
    EXPECT_EQ(set.insert(self, key), answer::yes);
    EXPECT_EQ(watch.violations(), 0);
}

TEST(structures, prepare_and_enrol_their_locks)
{
    arena memory;
    bucket_hash<irq_safe<peterson_lock>> set;
    decltype(set)::local selves[2];
    ASSERT_TRUE(set.prepare(memory, {.contenders = 2, .grain = 3}));
    for (u32 id = 0; id < 2; ++id)
        set.enrol(selves[id], id);

    const watching watch;
    in_parallel(2, [&](u32 id) {
        for (u32 i = 0; i < 1000; ++i) {
            const s64 key = 3 * (i % 5) + 15 * id;
            ASSERT_EQ(set.insert(selves[id], key), answer::yes);
            ASSERT_EQ(set.remove(selves[id], key), answer::yes);
        }
    });
}

// Each pool has about a hundred nodes.
TEST(lock_free_structures, reclaim_their_nodes)
{
    arena memory;
    lockfree_list list;
    lockfree_queue queue;
    lockfree_list::local in_list;
    lockfree_queue::local in_queue;
    ASSERT_TRUE(list.prepare(memory, {}) && queue.prepare(memory, {}));
    list.enrol(in_list, 0);
    queue.enrol(in_queue, 0);

    for (u64 i = 0, value = 0; i < 10'000; ++i) {
        ASSERT_TRUE(list.insert(in_list, 1) == answer::yes &&
                    list.remove(in_list, 1) == answer::yes);
        ASSERT_TRUE(queue.put(in_queue, i) == answer::yes &&
                    queue.take(in_queue, value) == answer::yes);
    }
}

// The counts of lost and doubled elements, when 1, 2 and 3 went in.
std::pair<u64, u64> settled(const std::vector<u64> &came_out)
{
    const watching watch;
    ledger account;
    for (const u64 value : {1U, 2U, 3U})
        account.put(value);
    for (const u64 value : came_out)
        account.took(value);
    account.settle();
    return {watch.count(violation::lost_element), watch.count(violation::doubled_element)};
}

TEST(ledger, catches_lost_doubled_and_invented_elements)
{
    using testing::Pair;
    EXPECT_THAT(settled({3, 1, 2}), Pair(0, 0));
    EXPECT_THAT(settled({3}), Pair(2, 0));
    EXPECT_THAT(settled({1, 2, 3, 3}), Pair(0, 1));
    EXPECT_THAT(settled({2, 2, 2}), Pair(1, 0));
}

} // namespace
} // namespace locklab
