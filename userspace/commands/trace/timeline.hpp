// SPDX-License-Identifier: GPL-2.0-only
//
// A trace in the Trace Event JSON format, which Perfetto opens.
//
// Each task and handler is a track of waits and holds. Each CPU has a track of
// its interrupts-off spans, and each request is an asynchronous span.
#pragma once

#include "commands/trace/spans.hpp"
#include "process/output_file.hpp"
#include "sweep/environment.hpp"

namespace locklab {

class timeline {
public:
    explicit timeline(const std::string &path);

    void add(const trace_segment &segment);
    void finish(const environment &machine, u64 lost);

private:
    void add_span(const trace_span &span, const trace_segment &segment);
    int track(const std::string &name);
    void put(const std::string &event);

    output_file file_;
    std::map<std::string, int> tracks_;
    u64 segments_ = 0;
};

} // namespace locklab
