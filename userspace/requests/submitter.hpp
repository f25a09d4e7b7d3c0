// SPDX-License-Identifier: GPL-2.0-only
//
// One thread's share of a queue's requests: when to send each, and what became of it.
#pragma once

#include <array>
#include <atomic>
#include <deque>
#include <unordered_map>

#include "device/channel.hpp"
#include "harness/histogram.hpp"
#include "requests/order_audit.hpp"

namespace locklab {

// A request's way through the module, in order.
inline constexpr std::array stage_names{"lock_wait", "queued", "in_service", "interrupt_to_softirq",
                                        "softirq_to_userspace"};

struct request_times {
    histogram latency; // from the time at which a request was meant to be sent
    std::array<histogram, stage_names.size()> stages;

    void record(const locklab_request &request, nanoseconds intended, nanoseconds received);
    void merge(const request_times &other);
};

struct schedule {
    std::uint32_t thread = 0;
    std::uint32_t threads = 1;
    std::uint64_t requests = 0; // this thread's
    std::uint64_t rate = 0;     // of all threads; 0 sends whenever the channel has room

    // After the start. The threads take turns.
    nanoseconds time_of(std::uint64_t request) const;
};

enum class queue_state { running, stopped_by_user, given_up };

class submitter {
public:
    // wait_for_room() is called when the queue is full of others' requests.
    submitter(std::unique_ptr<channel> way, schedule plan, std::function<void()> wait_for_room);

    void work(nanoseconds start, const std::atomic<queue_state> &state);

    request_tally tally() const { return audit_.counts(); }
    const request_times &times() const { return times_; }
    nanoseconds finished_at() const { return finished_at_; }

private:
    bool has_more() const { return open_ && (sent_ < plan_.requests || !refused_.empty()); }
    nanoseconds send_what_is_due(nanoseconds start);
    void account(const completion &done, nanoseconds received, queue_state state);

    std::unique_ptr<channel> channel_;
    schedule plan_;
    std::function<void()> wait_for_room_;

    bool open_ = true;
    std::uint64_t sent_ = 0; // not counting second tries
    std::uint64_t next_tag_;
    std::unordered_map<std::uint64_t, nanoseconds> in_flight_; // intended times, by tag
    std::deque<nanoseconds> refused_;                          // and of those to send again

    order_audit audit_;
    request_times times_;
    nanoseconds finished_at_;
};

} // namespace locklab
