// SPDX-License-Identifier: GPL-2.0-only
#include "process/affinity.hpp"

#include <future>
#include <numeric>

#include "text/error.hpp"
#include "text/parse.hpp"

namespace locklab {
namespace {

constexpr std::uint32_t most_cpus = 8 * sizeof(cpu_mask);

} // namespace

cpu_list allowed_cpus()
{
    cpu_mask mask{};
    if (sched_getaffinity(0, sizeof(mask), mask.data()) != 0)
        throw machine_error("cannot read this process's CPUs: {}", describe_errno(errno));

    cpu_list cpus;
    for (std::uint32_t cpu = 0; cpu < most_cpus; ++cpu) {
        if (CPU_ISSET_S(cpu, sizeof(mask), mask.data()))
            cpus.push_back(cpu);
    }
    return cpus;
}

// A thread that asks for every CPU is given its cpuset's.
cpu_list cpuset_cpus()
{
    const auto ask = [] {
        cpu_list all(most_cpus);
        std::iota(all.begin(), all.end(), 0);
        run_only_on(all);
        return allowed_cpus();
    };
    return std::async(std::launch::async, ask).get();
}

void allow_cpus(const cpu_list &cpus)
{
    cpu_list wider = allowed_cpus();
    wider.insert(wider.end(), cpus.begin(), cpus.end());
    run_only_on(wider);
}

cpu_mask mask_of(const cpu_list &cpus)
{
    cpu_mask mask{};
    for (const std::uint32_t cpu : cpus)
        CPU_SET_S(cpu, sizeof(mask), mask.data());
    return mask;
}

void run_only_on(const cpu_list &cpus)
{
    if (sched_setaffinity(0, sizeof(cpu_mask), mask_of(cpus).data()) != 0) {
        const std::string cause = describe_errno(errno);
        throw machine_error("cannot run on CPU {}: {}", format_cpus(cpus), cause);
    }
}

cpu_list place_threads(const cpu_list &cpus, std::uint32_t threads)
{
    cpu_list placed(threads);
    for (std::uint32_t i = 0; i < threads; ++i)
        placed[i] = cpus[i % cpus.size()];
    return placed;
}

} // namespace locklab
