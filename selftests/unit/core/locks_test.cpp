// SPDX-License-Identifier: GPL-2.0-only
#include "catalog/lock_families.hpp"
#include "locklab/lock.hpp"
#include "support.hpp"

namespace locklab {
namespace {

// Every arrival at a FIFO lock changes its first word: the tail, or the next ticket.
template <class Lock>
u32 first_word(const Lock &lock)
{
    return __atomic_load_n(reinterpret_cast<const u32 *>(&lock), __ATOMIC_RELAXED);
}

template <class Lock>
class any_spinlock : public testing::Test {};
using spinlock_types =
    testing::Types<xchg_lock, ttas_lock, cas_lock, ticket_lock, mcs_lock, clh_lock, adaptive_lock>;
TYPED_TEST_SUITE(any_spinlock, spinlock_types);

TYPED_TEST(any_spinlock, gives_up_when_the_holder_never_leaves)
{
    const watching watch(milliseconds(10));
    with_node<TypeParam> lock;
    node_of<TypeParam> holder;
    node_of<TypeParam> first;
    node_of<TypeParam> second;

    ASSERT_TRUE(lock.lock(holder));
    EXPECT_FALSE(lock.lock(first));
    EXPECT_FALSE(lock.lock(second));
    EXPECT_EQ(watch.count(violation::stuck), 1);
}

template <class Lock>
class fifo_lock : public testing::Test {};
using fifo_locks = testing::Types<ticket_lock, basic_ticket_lock<u8>, mcs_lock, clh_lock>;
TYPED_TEST_SUITE(fifo_lock, fifo_locks);

TYPED_TEST(fifo_lock, serves_waiters_in_order_of_arrival)
{
    const watching watch;
    struct alignas(cache_line) : with_node<TypeParam> {
    } lock;
    node_of<TypeParam> nodes[5];

    // An 8-bit ticket wraps in the middle of the queue.
    for (u32 i = 0; i < 253; ++i)
        ASSERT_TRUE((guard{lock, nodes[0]}));

    std::vector<u32> served;
    std::vector<std::jthread> waiters;
    ASSERT_TRUE(lock.lock(nodes[0]));
    for (u32 i = 1; i < 5; ++i) {
        const u32 before = first_word(lock);
        waiters.emplace_back([&, i] {
            if (const guard held{lock, nodes[i]})
                served.push_back(i);
        });
        ASSERT_TRUE(eventually([&] { return first_word(lock) != before; }));
    }
    lock.unlock(nodes[0]);
    waiters.clear();
    EXPECT_THAT(served, testing::ElementsAre(1, 2, 3, 4));
}

TEST(atomic, pointer_arithmetic_counts_in_elements)
{
    u64 array[3] = {};
    atomic<u64 *> pointer{array};
    EXPECT_EQ(pointer.fetch_add(2, relaxed), array);
    EXPECT_EQ(pointer.load(relaxed), array + 2);
}

} // namespace
} // namespace locklab
