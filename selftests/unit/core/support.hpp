// SPDX-License-Identifier: GPL-2.0-only
//
// What the tests of the core share.
#pragma once

#include <gmock/gmock.h>

#include <functional>
#include <thread>
#include <vector>

#include "locklab/monitor.hpp"

namespace locklab {

// A watchdog that a busy machine does not set off.
inline constexpr nanoseconds patient = milliseconds(8000);

// Collects the violations of one test.
class watching : public monitor {
public:
    explicit watching(nanoseconds timeout = patient, progress_meter meter = {})
        : monitor(timeout, meter)
    {
        activate();
    }
    ~watching() { deactivate(); }

    u64 count(violation kind) const { return found(kind).count.load(relaxed); }
    std::string story(violation kind) const { return found(kind).first; }
};

// Runs body(0) to body(count - 1) at once, and waits for them.
inline void in_parallel(u32 count, const std::function<void(u32)> &body)
{
    std::vector<std::jthread> threads;
    for (u32 i = 0; i < count; ++i)
        threads.emplace_back(body, i);
}

// Whether `condition` came to hold within twenty seconds.
inline bool eventually(const std::function<bool()> &condition)
{
    const nanoseconds deadline = now() + milliseconds(20'000);
    while (!condition()) {
        if (now() >= deadline)
            return false;
        yield();
    }
    return true;
}

} // namespace locklab
