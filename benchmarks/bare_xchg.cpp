// SPDX-License-Identifier: GPL-2.0-only
//
// An uncontended xchg lock with nothing around it: what the harness's cost is measured against.
#include <benchmark/benchmark.h>

#include "locks/xchg.hpp"

namespace {

void lock_and_unlock(benchmark::State &state)
{
    locklab::xchg_lock lock;
    benchmark::DoNotOptimize(&lock);
    for ([[maybe_unused]] auto iteration : state) {
        if (lock.lock())
            lock.unlock();
    }
}

BENCHMARK(lock_and_unlock);

} // namespace

BENCHMARK_MAIN();
