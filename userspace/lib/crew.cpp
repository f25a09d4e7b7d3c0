// SPDX-License-Identifier: GPL-2.0-only
#include "lib/crew.hpp"

#include <sched.h>

#include <array>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "lib/error.hpp"

namespace locklab {
namespace {

// Room for 8,192 CPUs, the most that Linux can be built for. One cpu_set_t has 1,024.
using cpu_mask = std::array<cpu_set_t, 8>;

void pin_to(std::uint32_t cpu)
{
    cpu_mask mask{};
    CPU_SET_S(cpu, sizeof(mask), mask.data());
    if (sched_setaffinity(0, sizeof(mask), mask.data()) != 0)
        throw machine_error("cannot run on CPU {}: {}", cpu, describe_errno(errno));
}

class crew {
public:
    explicit crew(const crew_job &job) : job_(job) {}

    void run(std::span<const std::uint32_t> cpus, const heartbeat &beat)
    {
        std::vector<std::jthread> threads;
        attempt([&] {
            for (std::uint32_t i = 0; i < cpus.size(); ++i)
                threads.emplace_back([this, i, cpu = cpus[i]] { serve(i, cpu); });
        });

        std::unique_lock held(mutex_);
        changed_.wait(held, [&] { return pinned_ == threads.size(); });
        held.unlock();
        attempt([&] {
            if (!failure_)
                job_.start();
        });
        held.lock();
        phase_ = failure_ ? phase::cancelled : phase::working;
        opened_.notify_all();

        bool stopped = phase_ == phase::cancelled;
        while (
            !changed_.wait_for(held, heartbeat_period, [&] { return done_ == threads.size(); })) {
            const bool failed = static_cast<bool>(failure_);
            held.unlock();
            attempt([&] {
                if (!stopped && (failed || !beat())) {
                    job_.stop();
                    stopped = true;
                }
            });
            held.lock();
        }
        held.unlock();
        threads.clear();
        if (failure_)
            std::rethrow_exception(failure_);
    }

private:
    enum class phase { gathering, working, cancelled };

    void serve(std::uint32_t thread, std::uint32_t cpu)
    {
        attempt([&] { pin_to(cpu); });
        std::unique_lock held(mutex_);
        ++pinned_;
        changed_.notify_one();
        opened_.wait(held, [&] { return phase_ != phase::gathering; });
        if (phase_ == phase::working) {
            held.unlock();
            attempt([&] { job_.work(thread); });
            held.lock();
        }
        ++done_;
        changed_.notify_one();
    }

    // Keeps the first exception.
    void attempt(const std::function<void()> &action)
    {
        try {
            action();
        } catch (...) {
            const std::scoped_lock held(mutex_);
            if (!failure_)
                failure_ = std::current_exception();
        }
    }

    const crew_job &job_;
    std::condition_variable changed_; // for the watcher
    std::condition_variable opened_;  // for the crew

    std::mutex mutex_;
    std::size_t pinned_ = 0;
    std::size_t done_ = 0;
    phase phase_ = phase::gathering;
    std::exception_ptr failure_;
};

} // namespace

cpu_list allowed_cpus()
{
    cpu_mask mask{};
    if (sched_getaffinity(0, sizeof(mask), mask.data()) != 0)
        throw machine_error("cannot read this process's CPUs: {}", describe_errno(errno));

    cpu_list cpus;
    for (std::uint32_t cpu = 0; cpu < 8 * sizeof(mask); ++cpu) {
        if (CPU_ISSET_S(cpu, sizeof(mask), mask.data()))
            cpus.push_back(cpu);
    }
    return cpus;
}

cpu_list place_threads(const cpu_list &cpus, std::uint32_t threads)
{
    cpu_list placed(threads);
    for (std::uint32_t i = 0; i < threads; ++i)
        placed[i] = cpus[i % cpus.size()];
    return placed;
}

void run_crew(std::span<const std::uint32_t> cpus, const crew_job &job, const heartbeat &beat)
{
    crew(job).run(cpus, beat);
}

} // namespace locklab
