// SPDX-License-Identifier: GPL-2.0-only
#include "requests/queue.hpp"

#include <poll.h>

#include "locklab/seam.hpp"
#include "percentiles.hpp"
#include "sweep/noise.hpp"
#include "sweep/round_trip.hpp"

namespace locklab {
namespace {

// With no completion for this long, what is in flight will never come back.
// It is counted in heartbeats, so that Ctrl-Z does not add to it.
constexpr duration stall_limit{LOCKLAB_MAX_BACKLOG_NS + LOCKLAB_MAX_WATCHDOG_NS};

// Returns the depth that is in effect.
std::uint32_t start_queue(const device &module, const queue_point &point)
{
    locklab_queue_config config{.depth = point.depth, .service_ns = point.service.count()};
    set_field(config.lock, point.lock);
    return module.start(config).depth;
}

} // namespace

double rate_of(const queue_run &run)
{
    return per_second(run.tally.completed, run.elapsed);
}

std::uint64_t violations_of(const queue_run &run)
{
    return run.tally.lost + run.tally.duplicated + run.tally.out_of_order + run.verdict.violations;
}

std::vector<std::string> queue_result::warnings() const
{
    std::vector<std::string> all;
    warn_of_moves(all, std::ranges::max(repeats, {}, &queue_run::moved).moved, point.threads);
    warn_of_pause(
        all, duration(total([](const queue_run &each) { return duration(each.paused).count(); })));
    warn_of_spread(all, rates());
    return all;
}

std::vector<locklab_finding> queue_result::findings() const
{
    std::vector<locklab_finding> merged;
    for (const queue_run &each : repeats)
        merge_findings(merged, each.verdict);
    return merged;
}

void check_queue_lock(const std::string &lock)
{
    start_queue(device(), {.lock = lock, .depth = 1});
}

queue_run run_queue(const queue_point &point, const cpu_list &cpus, const channel_opener &open,
                    const progress &tell)
{
    const device module;
    queue_run result{.depth = start_queue(module, point), .round_trip_ns = first_round_trip(cpus)};

    // The threads share the depth, so the queue pushes back only if they outnumber it.
    std::vector<submitter> submitters;
    submitters.reserve(point.threads);
    for (std::uint32_t i = 0; i < point.threads; ++i) {
        const auto share = [&](std::uint64_t total) {
            return (total + point.threads - 1 - i) / point.threads;
        };
        submitters.emplace_back(
            open(module, std::max(1U, static_cast<unsigned>(share(result.depth)))),
            schedule{i, point.threads, share(point.requests), point.rate},
            [&] { module.wait_for(POLLOUT, heartbeat_period); });
    }

    nanoseconds began;
    duration stalled{};
    std::uint64_t completed = 0;
    std::atomic state = queue_state::running;
    const heartbeat beat = [&] {
        const u64 latest = module.queue_status().completed;
        stalled = exchange(completed, latest) == latest ? stalled + heartbeat_period : duration{};
        if (!tell(static_cast<double>(completed) / static_cast<double>(point.requests), point.lock))
            state = queue_state::stopped_by_user;
        else if (stalled >= stall_limit)
            state = queue_state::given_up;
        return state == queue_state::running;
    };
    const cpu_list placed = place_threads(cpus, point.threads);
    std::atomic<std::uint32_t> moved = 0;
    const auto work = [&](std::uint32_t thread) {
        submitters[thread].work(began, state);
        moved += current_processor() != placed[thread] ? 1 : 0;
    };
    result.paused =
        run_pinned(placed, {[&] { began = now(); }, work, [&] { module.stop(); }}, beat);
    result.moved = moved;

    module.stop();
    const locklab_queue_status status = module.queue_status();
    result.interrupts = status.interrupts;
    result.verdict = status.verdict;
    request_times times;
    for (const submitter &each : submitters) {
        result.tally.add(each.tally());
        times.merge(each.times());
        result.elapsed = std::max(result.elapsed, duration((each.finished_at() - began).count));
    }
    result.latency = percentiles_of(times.latency);
    std::ranges::transform(times.stages, result.stages.begin(), percentiles_of);
    return result;
}

} // namespace locklab
