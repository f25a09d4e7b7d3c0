// SPDX-License-Identifier: GPL-2.0-only
//
// One submitter's check that its requests come back once each, and in order.
#pragma once

#include <cstdint>
#include <set>

#include "locklab.h"

namespace locklab {

struct request_tally {
    std::uint64_t submitted = 0;
    std::uint64_t completed = 0;
    std::uint64_t lost = 0;
    std::uint64_t duplicated = 0;
    std::uint64_t out_of_order = 0;

    void add(const request_tally &other)
    {
        submitted += other.submitted;
        completed += other.completed;
        lost += other.lost;
        duplicated += other.duplicated;
        out_of_order += other.out_of_order;
    }
};

class order_audit {
public:
    // Tags must increase.
    void sent(std::uint64_t tag)
    {
        outstanding_.insert(outstanding_.end(), tag);
        ++counts_.submitted;
    }

    // The queue did not take it, or was told to drop it.
    void withdrawn(std::uint64_t tag) { counts_.submitted -= outstanding_.erase(tag); }

    // In order means after all that this submitter sent before it, and in the
    // same place among everyone's completions as among their submissions.
    void received(const locklab_request &request)
    {
        if (outstanding_.erase(request.tag) == 0) {
            ++counts_.duplicated;
            return;
        }
        const bool overtaken = counts_.completed != 0 &&
                               (request.tag < last_.tag || request.sequence <= last_.sequence);
        if (overtaken || request.completion != request.sequence)
            ++counts_.out_of_order;
        ++counts_.completed;
        last_ = request;
    }

    // What has not come back by now is lost.
    request_tally counts() const
    {
        request_tally all = counts_;
        all.lost = outstanding_.size();
        return all;
    }

private:
    std::set<std::uint64_t> outstanding_;
    locklab_request last_{};
    request_tally counts_;
};

} // namespace locklab
