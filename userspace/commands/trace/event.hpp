// SPDX-License-Identifier: GPL-2.0-only
//
// The module's trace events, decoded.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "locklab/types.hpp"

namespace locklab {

// A task, or one CPU's softirq or hardirq, whichever task it interrupted.
struct actor {
    context where = context::task;
    int id = 0; // a pid, or a CPU

    bool operator==(const actor &) const = default;
    bool operator<(const actor &other) const
    {
        return std::pair(where, id) < std::pair(other.where, other.id);
    }
};

enum class event_kind : u8 { contend, acquire, release, submit, interrupt, complete };

struct trace_event {
    nanoseconds time;
    event_kind kind = event_kind::contend;
    int cpu = 0;
    actor who;
    bool masked = false;
    std::string lock; // of the first three kinds
    u64 sequence = 0; // of the last three
};

// The events of one run, in order of time, with none missing between them.
struct trace_segment {
    std::vector<trace_event> events;
    u64 lost = 0;
    std::map<int, std::string> task_names;

    std::string name_of(actor who) const
    {
        if (who.where != context::task)
            return (who.where == context::hardirq ? "hardirq/" : "softirq/") +
                   std::to_string(who.id);
        const auto known = task_names.find(who.id);
        return known != task_names.end() ? known->second : "pid " + std::to_string(who.id);
    }
};

} // namespace locklab
