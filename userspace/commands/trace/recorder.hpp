// SPDX-License-Identifier: GPL-2.0-only
//
// Records the module's events in an ftrace instance of its own, which it removes
// when it goes. Nothing outside that instance is changed.
#pragma once

#include <memory>

#include "commands/trace/event.hpp"

struct tracefs_instance;
struct tep_handle;

namespace locklab {

class recorder {
public:
    // Throws a machine error if tracefs or the module's events are missing.
    explicit recorder(u64 buffer_kib);

    // Empties the buffers, while the module is idle. A full buffer keeps its
    // oldest events, so the segment ends where the first of them filled.
    trace_segment drain();

private:
    void set(const char *file, const std::string &value) const;

    std::unique_ptr<tracefs_instance, void (*)(tracefs_instance *)> instance_;
    std::unique_ptr<tep_handle, void (*)(tep_handle *)> formats_;
};

} // namespace locklab
