// SPDX-License-Identifier: GPL-2.0-only
#include "experiments/queue.hpp"

#include <atomic>

#include "locklab/seam.hpp"

namespace locklab {
namespace {

// With no completion for this long, what is in flight will never come back.
constexpr nanoseconds stall_limit =
    nanoseconds{LOCKLAB_MAX_BACKLOG_NS} + nanoseconds{LOCKLAB_MAX_WATCHDOG_NS};

// One thread's share of the requests.
class submitter {
public:
    submitter(std::unique_ptr<channel> way, std::uint32_t thread, std::uint64_t requests)
        : channel_(std::move(way)), next_tag_(u64{thread} << 48), unsent_(requests)
    {}

    void work(const std::atomic<bool> &cancelled)
    {
        std::vector<completion> completions;
        while (unsent_ != 0 || in_flight_ != 0) {
            const nanoseconds sent_at = now();
            for (; unsent_ != 0 && channel_->room() != 0; --unsent_, ++in_flight_) {
                audit.sent(next_tag_);
                channel_->prepare(next_tag_++);
            }
            completions.clear();
            channel_->exchange(completions);
            const nanoseconds received_at = now();
            for (const completion &each : completions)
                account(each, received_at - sent_at, cancelled);
        }
        finished_at = now();
    }

    order_audit audit;
    histogram latency;
    nanoseconds finished_at;

private:
    void account(const completion &done, nanoseconds took, bool cancelled)
    {
        --in_flight_;
        if (done.error == 0) {
            audit.received(done.request);
            latency.record(took);
            return;
        }
        if (done.error != ESHUTDOWN && done.error != ECANCELED)
            throw machine_error("a request failed: {}", describe_errno(done.error));
        // A request that the queue dropped unasked stays outstanding, and so is lost.
        if (done.error == ESHUTDOWN || cancelled)
            audit.withdrawn(done.request.tag);
        unsent_ = 0;
    }

    std::unique_ptr<channel> channel_;
    std::uint64_t next_tag_;
    std::uint64_t unsent_;
    std::uint64_t in_flight_ = 0;
};

} // namespace

std::uint64_t queue_result::violations() const
{
    return tally.lost + tally.duplicated + tally.out_of_order + verdict.violations;
}

queue_result run_queue(const queue_point &point, const cpu_list &cpus, const channel_opener &open,
                       const progress &tell)
{
    const device module;
    locklab_queue_config config{.depth = point.depth, .service_ns = point.service.count()};
    set_field(config.lock, point.lock);
    queue_result result{.point = point};
    result.point.depth = module.start(config).depth;

    std::vector<submitter> submitters;
    for (std::uint32_t i = 0; i < point.threads; ++i)
        submitters.emplace_back(open(module), i, (point.requests + i) / point.threads);

    nanoseconds began;
    nanoseconds moved_at;
    std::uint64_t completed = 0;
    std::atomic<bool> cancelled = false;
    const heartbeat beat = [&] {
        if (const u64 latest = module.queue_status().completed;
            exchange(completed, latest) != latest)
            moved_at = now();
        cancelled =
            !tell(static_cast<double>(completed) / static_cast<double>(point.requests), point.lock);
        return !cancelled && now() - moved_at < stall_limit;
    };
    run_crew(place_threads(cpus, point.threads),
             {.start = [&] { began = moved_at = now(); },
              .work = [&](std::uint32_t thread) { submitters[thread].work(cancelled); },
              .stop = [&] { module.stop(); }},
             beat);

    module.stop();
    const locklab_queue_status status = module.queue_status();
    result.interrupts = status.interrupts;
    result.verdict = status.verdict;
    for (const submitter &each : submitters) {
        result.tally.add(each.audit.counts());
        result.latency.merge(each.latency);
        result.elapsed = std::max(result.elapsed, duration((each.finished_at - began).count));
    }
    return result;
}

} // namespace locklab
