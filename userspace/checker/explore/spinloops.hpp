// SPDX-License-Identifier: GPL-2.0-only
//
// Spin loops, after VSync's await model checking (Oberhauser and others, 2021).
//
// A try that fails and changes nothing might as well not have been made. So the task stops there,
// and is set going again only by a revisit of one of that try's reads. Such a void try is
// recognised exactly: see runtime/waiting.hpp.
//
// Any other loop, or a wait that counts its tries, may end by itself. When it comes to an operation
// that it has done before, it runs ahead: it is given the same value again, with no event, until it
// does something new or has shown that it never will. So its count adds no executions. That leaves
// out a change on a later try, so it is a bound, unless a second exploration follows the loop.
#pragma once

#include <unordered_set>

#include "checker/explore/replay.hpp"
#include "checker/runtime/scheduler.hpp"

namespace locklab::model {

class spinloops {
public:
    // A loop makes so many real tries, before it runs ahead.
    spinloops(replay &following, u32 real_tries)
        : replay_(following), run_(following.run), real_tries_(real_tries)
    {}

    void clear() { endless_.clear(); }

    // What the operation found before, or nothing if it must really be done.
    std::optional<u64> run_ahead(explored_task &self, const operation &next, origin from);
    void end_run_ahead(explored_task &self)
    {
        if (self.ahead.length != 0)
            learn_from_run_ahead(self);
    }

    void after_try(explored_task &self, const failed_try &it, await_loop &loop);

private:
    u32 real_tries_of(u64 path) const;
    bool go_further(explored_task &self, u64 path, call_site site);
    void learn_from_run_ahead(explored_task &self);
    void learn_limit(u64 path, u32 needed);

    replay &replay_;
    execution &run_;
    u32 real_tries_;
    std::unordered_set<u64> endless_; // by the task's history
};

} // namespace locklab::model
