// SPDX-License-Identifier: GPL-2.0-only
#include "requests/submitter.hpp"

#include <sys/prctl.h>

#include <thread>

#include "locklab/seam.hpp"

namespace locklab {
namespace {

// The longest that a thread goes without looking at the state.
constexpr nanoseconds longest_nap = milliseconds(100);

// After a stop every request comes back at once. One that takes this long never will.
constexpr nanoseconds last_call = milliseconds(2000);

} // namespace

void request_times::record(const locklab_request &request, nanoseconds intended,
                           nanoseconds received)
{
    const std::array<nanoseconds, stage_names.size() + 1> marks{{{request.entered_ns},
                                                                 {request.queued_ns},
                                                                 {request.started_ns},
                                                                 {request.finished_ns},
                                                                 {request.completed_ns},
                                                                 received}};
    for (std::size_t i = 0; i < stages.size(); ++i)
        stages[i].record(marks[i + 1] - marks[i]);
    latency.record(received - intended);
}

void request_times::merge(const request_times &other)
{
    for (std::size_t i = 0; i < stages.size(); ++i)
        stages[i].merge(other.stages[i]);
    latency.merge(other.latency);
}

nanoseconds schedule::time_of(std::uint64_t request) const
{
    return {static_cast<u64>(1e9 * static_cast<double>(request * threads + thread) /
                             static_cast<double>(rate))};
}

submitter::submitter(std::unique_ptr<channel> way, schedule plan,
                     std::function<void()> wait_for_room)
    : channel_(std::move(way)), plan_(plan), wait_for_room_(std::move(wait_for_room)),
      next_tag_(u64{plan.thread} << 48)
{}

void submitter::work(nanoseconds start, const std::atomic<queue_state> &state)
{
    prctl(PR_SET_TIMERSLACK, 1); // or every sleep would end 50 us late

    std::vector<completion> completions;
    finished_at_ = start;
    for (nanoseconds stopped_at = never; has_more() || !in_flight_.empty();) {
        if (state != queue_state::running) {
            open_ = false;
            stopped_at = min(stopped_at, now());
            if (now() - stopped_at >= last_call)
                break;
        }

        if (in_flight_.empty() && !refused_.empty())
            wait_for_room_();
        const std::chrono::nanoseconds nap(send_what_is_due(start).count);
        if (in_flight_.empty()) {
            std::this_thread::sleep_for(nap);
            continue;
        }
        completions.clear();
        channel_->exchange(completions, nap);
        finished_at_ = now();
        for (const completion &each : completions)
            account(each, finished_at_, state);
    }
}

// Returns how long nothing more will be due. A late request keeps its intended
// time, so a stall counts against every request that it held up.
nanoseconds submitter::send_what_is_due(nanoseconds start)
{
    const nanoseconds time = now();
    while (has_more() && channel_->room() != 0) {
        nanoseconds intended = time;
        if (!refused_.empty()) {
            intended = refused_.front();
            refused_.pop_front();
        } else {
            if (plan_.rate != 0)
                intended = start + plan_.time_of(sent_);
            if (time < intended)
                return min(intended - time, longest_nap);
            ++sent_;
        }
        in_flight_.emplace(next_tag_, intended);
        audit_.sent(next_tag_);
        channel_->prepare(next_tag_++);
    }
    return longest_nap;
}

void submitter::account(const completion &done, nanoseconds received, queue_state state)
{
    const auto flight = in_flight_.extract(done.request.tag);
    if (done.error == 0) {
        audit_.received(done.request);
        if (flight)
            times_.record(done.request, flight.mapped(), received);
    } else if (done.error == EAGAIN && flight) {
        audit_.withdrawn(done.request.tag);
        refused_.push_back(flight.mapped());
    } else if (done.error == ESHUTDOWN || done.error == ECANCELED) {
        // A request that the queue dropped unasked stays outstanding, and so is lost.
        if (done.error == ESHUTDOWN || state == queue_state::stopped_by_user)
            audit_.withdrawn(done.request.tag);
        open_ = false;
    } else {
        throw machine_error("a request failed: {}", describe_errno(done.error));
    }
}

} // namespace locklab
