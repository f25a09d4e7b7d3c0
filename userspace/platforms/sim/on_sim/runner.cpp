// SPDX-License-Identifier: GPL-2.0-only
#include "platforms/sim/runner.hpp"

#include <algorithm>

#include "platforms/sim/busy_lines.hpp"
#include "platforms/sim/engine.hpp"
#include "runs.hpp"
#include "text/error.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

// The kinds whose every subject sleeps, or needs interrupts, are not compiled for the simulator.
#define LEFT_OUT(kind)                                                                             \
    span<const subject> kind##_subjects()                                                          \
    {                                                                                              \
        return {};                                                                                 \
    }
LEFT_OUT(semaphore)
LEFT_OUT(buffer)
LEFT_OUT(join)
LEFT_OUT(pipe)
LEFT_OUT(requests)

} // namespace locklab::inline LOCKLAB_PLATFORM

namespace locklab::sim {
namespace {

constexpr nanoseconds step = microseconds(100);

// So many operations for each thread, and the last one of each hardly counts.
constexpr u64 enough_operations = 30;

// Of a run that chooses its length. It then takes this host some 4 ms for each thread.
u64 most_events_for(usize threads)
{
    return 450'000 * max<u64>(threads, 88);
}

class simulated_run {
public:
    simulated_run(const simulation &wanted, const locklab_run_config &config, const cpu_list &cpus)
        : world_(wanted.costs, cpus, wanted.seed), chooses_length_(wanted.chooses_length),
          run_(create_run(memory_, config, 0))
    {
        if (run_ == nullptr)
            throw machine_error("there is not enough memory for a run of {}", config.subject);
        for (u32 id = 0; id < cpus.size(); ++id)
            run_->place(id, cpus[id]);
    }
    ~simulated_run() { run_->watch().deactivate(); }

    simulated_run(const simulated_run &) = delete;
    simulated_run &operator=(const simulated_run &) = delete;

    void go(const heartbeat &beat)
    {
        using host_clock = std::chrono::steady_clock;
        began_ = progressed_at_ = stopwatch();
        run_->start();
        world_.start([this](u32 id) {
            run_->await_start();
            run_->work(id);
        });
        for (auto last_beat = host_clock::now(); world_.unfinished() != 0 && !is_stuck();) {
            world_.advance(step, world_.events() + most_events_for(0) / 16);
            if (chooses_length_ && (has_had_enough() || is_out_of_events()))
                run_->stop();
            if (host_clock::now() - last_beat < heartbeat_period)
                continue;
            last_beat = host_clock::now();
            if (!beat()) {
                run_->watch().abandon();
                break;
            }
        }
        ended_ = world_.unfinished() == 0 ? nanoseconds{world_.finished_at() / 1000} : stopwatch();
        run_->finish();
    }

    // The operations that were in hand at the stop count, and so does the time that they took.
    run_report report() const
    {
        run_report made{.moves = {.simulated = true, .events = world_.events()}};
        describe(*run_, made.totals);
        made.totals.duration_ns = (ended_ - began_).count;
        for (const contender &each : run_->contenders()) {
            describe(each, made.threads.emplace_back());
            made.threads.back().cpu_ns = made.totals.duration_ns;
        }
        for (locklab_metric each{};
             describe_metric(*run_, static_cast<u32>(made.metrics.size()), each);)
            made.metrics.push_back(each);
        for (const line_traffic *each : world_.lines().contended()) {
            made.moves.local += each->local;
            made.moves.remote += each->remote;
        }
        made.moves.busiest = busiest_of(world_.lines());
        return made;
    }

private:
    bool has_had_enough() const
    {
        return operations_ >= enough_operations * run_->plan().threads &&
               stopwatch() - began_ >= milliseconds(usual_length.count());
    }

    // With those that the operations in hand will take.
    bool is_out_of_events() const
    {
        const u64 threads = run_->plan().threads;
        const u64 in_hand = threads * world_.events() / max(operations_, threads);
        return world_.events() + in_hand >= most_events_for(threads);
    }

    bool is_stuck()
    {
        const u64 before = exchange(operations_, run_->operations());
        if (before != operations_)
            progressed_at_ = stopwatch();
        const nanoseconds stalled = stopwatch() - progressed_at_;
        if (stalled < run_->plan().watchdog)
            return false;
        run_->watch().report(violation::stuck, 1, world_.unfinished(), " of ", run_->plan().threads,
                             " threads were still waiting after ", stalled.count / 1'000'000,
                             " simulated ms in which none made progress");
        run_->watch().abandon();
        return true;
    }

    engine world_;
    bool chooses_length_;
    arena memory_;
    run *run_;
    nanoseconds began_;
    nanoseconds ended_;
    nanoseconds progressed_at_;
    u64 operations_ = 0;
};

} // namespace

bool has_subject(const std::string &name)
{
    const subject *found = find_subject(name.c_str());
    return found != nullptr && found->create != nullptr;
}

runner simulated_runner(simulation wanted, std::size_t repeat)
{
    wanted.seed = mix(wanted.seed) + repeat;
    return [wanted = std::move(wanted)](locklab_run_config config, const cpu_list &cpus,
                                        const heartbeat &beat) {
        config.threads = static_cast<u32>(cpus.size());
        if (wanted.chooses_length)
            config.duration_ns = LOCKLAB_MAX_DURATION_NS;
        // Nothing but the subject can hold a simulated thread up.
        if (config.watchdog_ns == 0)
            config.watchdog_ns = milliseconds(10).count + 4 * (config.hold_ns + config.think_ns);
        if (const int result = check_run(config))
            throw refusal(-result, config.error);

        simulated_run it(wanted, config, cpus);
        it.go(beat);
        return it.report();
    };
}

} // namespace locklab::sim
