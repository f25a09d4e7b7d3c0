// SPDX-License-Identifier: GPL-2.0-only
//
// Pairs events into spans of time.
#pragma once

#include <functional>
#include <optional>

#include "commands/trace/event.hpp"

namespace locklab {

enum class span_kind : u8 {
    wait,       // contend to acquire
    hold,       // acquire to release
    masked,     // a CPU's first masked lock event to the release of its last lock
    queued,     // a request's submit to its interrupt
    completing, // and from there to its completion
};

struct trace_span {
    span_kind kind = span_kind::wait;
    nanoseconds begin;
    nanoseconds end;
    int cpu = 0;
    actor who;
    std::string lock;
    std::optional<actor> behind; // of a wait: who had the lock last
    u64 sequence = 0;

    nanoseconds length() const { return end - begin; }
};

// In the order of their ends. An event whose partner is not in the segment makes none.
void for_each_span(const trace_segment &segment,
                   const std::function<void(const trace_span &)> &take);

} // namespace locklab
