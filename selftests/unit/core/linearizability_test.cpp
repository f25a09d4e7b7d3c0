// SPDX-License-Identifier: GPL-2.0-only
#include "checker/clients/linearizability.hpp"

#include <atomic>

#include "harness/random.hpp"
#include "kinds/set/broken/list.hpp"
#include "locks/ttas.hpp"
#include "process/pinned_threads.hpp"
#include "structures/hash.hpp"
#include "structures/list_coupled.hpp"
#include "structures/list_lockfree.hpp"
#include "structures/pooled_stack.hpp"
#include "structures/queue_locked.hpp"
#include "structures/queue_lockfree.hpp"
#include "structures/queue_two_lock.hpp"
#include "structures/stack_hazard.hpp"
#include "structures/stack_locked.hpp"
#include "support.hpp"

namespace locklab {
namespace {

using model::call_kind;

struct call : model::call {
    u64 began = 0;
    u64 ended = 0;

    bool ended_before(const call &other) const { return ended < other.began; }
};

bool linearizable(std::vector<call> history, const model::sequential &state)
{
    return model::linearizable(std::span(history), state);
}

constexpr u32 threads = 2;
constexpr u32 calls_each = 5;
constexpr u32 keys = 3;

template <class Structure>
call perform(Structure &structure, typename Structure::local &self, random_source &random,
             u64 unique)
{
    call one;
    answer result = answer::no;
    self.arm(random.below(2) * u64{random.below(2000)});
    if constexpr (requires { structure.put(self, 0); }) {
        one = {{random.below(2) == 0 ? call_kind::put : call_kind::take, unique}};
        result = one.what == call_kind::put ? structure.put(self, unique)
                                            : structure.take(self, one.value);
    } else {
        const u32 key = random.below(keys);
        one = {
            {static_cast<call_kind>(static_cast<u32>(call_kind::insert) + random.below(3)), key}};
        if (one.what == call_kind::contains)
            result = structure.contains(self, key);
        else
            result = one.what == call_kind::insert ? structure.insert(self, key)
                                                   : structure.remove(self, key);
    }
    one.succeeded = result == answer::yes;
    return one;
}

// A few random calls from each thread, on a fresh structure.
template <class Structure>
std::vector<call> record_history(u64 seed)
{
    arena memory;
    Structure structure;
    typename Structure::local locals[threads];
    EXPECT_TRUE(structure.prepare(memory, {.contenders = threads, .capacity = keys, .grain = 2}));

    std::vector<call> history(usize{threads} * calls_each);
    std::atomic<u64> clock = 0;
    std::atomic<u32> ready = 0;
    const auto work = [&](u32 id) {
        enrol_with(structure, locals[id], id);
        random_source random;
        random.seed(seed * threads + id);
        for (++ready; ready != threads;)
            yield();
        for (u32 i = id * calls_each; i < (id + 1) * calls_each; ++i) {
            const u64 began = ++clock;
            history[i] = perform(structure, locals[id], random, i + 1);
            history[i].began = began;
            history[i].ended = ++clock;
        }
    };
    run_pinned(place_threads(allowed_cpus(), threads), {.work = work, .stop = [] {}},
               [] { return true; });
    return history;
}

template <class Structure>
bool behaves(u64 seed, bool lifo = !claims_fifo<Structure>)
{
    return linearizable(record_history<Structure>(seed), {lifo});
}

template <class Structure>
class histories : public testing::Test {};

// Nodes are reclaimed at once, so that a short history reuses them.
using structures =
    testing::Types<pooled_stack<locked_stack<ttas_lock>>, pooled_stack<tagged_stack>,
                   pooled_stack<basic_hazard_stack<1>>, locked_queue<ttas_lock>,
                   two_lock_queue<ttas_lock>, basic_lockfree_queue<1>, locked_list<ttas_lock>,
                   coupled_list<ttas_lock>, basic_lockfree_list<1>, giant_hash<ttas_lock>,
                   bucket_hash<ttas_lock>>;
TYPED_TEST_SUITE(histories, structures);

TYPED_TEST(histories, are_linearizable)
{
    for (u64 seed = 0; seed < 300; ++seed)
        ASSERT_TRUE(behaves<TypeParam>(seed)) << "seed " << seed;
}

TEST(linearizability, lets_only_overlapping_calls_swap)
{
    const call take_two{{call_kind::take, 2, true}, 5, 6};
    EXPECT_TRUE(linearizable(
        {{{call_kind::put, 1, true}, 1, 3}, {{call_kind::put, 2, true}, 2, 4}, take_two}, {}));
    EXPECT_FALSE(linearizable(
        {{{call_kind::put, 1, true}, 1, 2}, {{call_kind::put, 2, true}, 3, 4}, take_two}, {}));
    EXPECT_FALSE(linearizable(
        {{{call_kind::insert, 1, true}, 1, 3}, {{call_kind::insert, 1, true}, 2, 4}}, {}));
}

TEST(linearizability, tells_a_queue_from_a_stack)
{
    u64 seed = 0;
    EXPECT_TRUE(eventually([&] { return !behaves<lockfree_queue>(++seed, true); }));
}

#ifndef __SANITIZE_THREAD__
TEST(linearizability, catches_the_broken_list)
{
    if (allowed_cpus().size() < 2)
        GTEST_SKIP() << "a race needs two CPUs";
    u64 seed = 0;
    EXPECT_TRUE(eventually([&] { return !behaves<half_locked_list<ttas_lock>>(++seed); }));
}
#endif

} // namespace
} // namespace locklab
