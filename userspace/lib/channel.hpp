// SPDX-License-Identifier: GPL-2.0-only
//
// One thread's way of sending work to the device, whatever carries it.
#pragma once

#include <memory>
#include <vector>

#include "lib/device.hpp"

namespace locklab {

struct completion {
    int error = 0;           // an errno; with EAGAIN or ESHUTDOWN it was never queued
    locklab_request request; // after an error, only the tag is valid
};

class channel {
public:
    virtual ~channel() = default;

    // How many more requests prepare() will take.
    virtual unsigned room() const = 0;
    virtual void prepare(std::uint64_t tag) = 0;

    // Submits what is prepared, waits for a completion, and appends all that have come.
    virtual void exchange(std::vector<completion> &completions) = 0;

    // Does one or more steps of an external run. False once the run is over.
    virtual bool step(std::uint32_t thread) = 0;
};

// Blocking ioctls: one thing at a time.
std::unique_ptr<channel> open_ioctl_channel(const device &target);

} // namespace locklab
