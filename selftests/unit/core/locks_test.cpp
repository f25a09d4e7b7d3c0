// SPDX-License-Identifier: GPL-2.0-only
#include "kinds/lock/families.hpp"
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

TEST(any_spinlock, gives_up_when_the_holder_never_leaves)
{
    spinlocks::each([]<class Lock>(type<Lock>, const char *name, const char *) {
        SCOPED_TRACE(name);
        const watching watch(milliseconds(10));
        with_node<Lock> lock;
        node_of<Lock> holder;
        node_of<Lock> first;
        node_of<Lock> second;

        ASSERT_TRUE(lock.lock(holder));
        EXPECT_FALSE(lock.lock(first));
        EXPECT_FALSE(lock.lock(second));
        EXPECT_EQ(watch.count(violation::stuck), 1);
    });
}

template <class Lock>
void expect_order_of_arrival()
{
    const watching watch;
    struct alignas(cache_line) : with_node<Lock> {
    } lock;
    node_of<Lock> nodes[5];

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

TEST(fifo_lock, serves_waiters_in_order_of_arrival)
{
    expect_order_of_arrival<basic_ticket_lock<u8>>();
    spinlocks::each([]<class Lock>(type<Lock>, const char *name, const char *) {
        SCOPED_TRACE(name);
        if constexpr (claims_fifo<Lock>)
            expect_order_of_arrival<Lock>();
    });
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
