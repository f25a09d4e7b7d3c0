// SPDX-License-Identifier: GPL-2.0-only
//
// Whether an execution in which no task can move is a hang.
//
// Some may only have read a value that is not the latest. In the end everyone sees that, so let
// them take turns at trying, directly on memory. If one then gets anywhere, the execution in which
// it does so at once is explored too.
#pragma once

#include <climits>

#include "checker/explore/replay.hpp"
#include "checker/runtime/idling.hpp"
#include "checker/runtime/scheduler.hpp"

namespace locklab::model {

// A checkpoint that any other graph undoes.
inline constexpr event_id after_every_event = INT_MAX;

enum class liveness : u8 { goes_on, hangs, seems_to_hang, unknown };

class fair_scheduler final : public scheduler {
public:
    explicit fair_scheduler(replay &stopped)
        : scheduler(stopped.run, /*checks_steps=*/false), replay_(stopped)
    {}

    // After a hang the tasks are back where they stopped. Otherwise there may be a failure.
    liveness take_over();

    void scheduling_point(task &self) override;
    void synchronise(task &self, const undoable<sync_point> *awaited) override;
    bool may_drop_executions() const override { return true; }

private:
    struct stopped_task {
        counters done;
        bool had_run_ahead;
    };

    bool some_task_goes_on(idle_watch &watch);
    bool gets_on_in_a_turn(task &next, u32 taken);

    replay &replay_;
    nanoseconds time_;      // the latest of their clocks, since each may read what any has written
    bool is_noisy_ = false; // a task that met a bound keeps changing memory
    std::array<stopped_task, most_threads> before_{};
};

} // namespace locklab::model
