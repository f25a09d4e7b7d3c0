// SPDX-License-Identifier: GPL-2.0-only
//
// One thread's way of sending work to the device, whatever carries it.
#pragma once

#include <memory>
#include <vector>

#include "device/device.hpp"
#include "text/error.hpp"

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
    // A channel that can stop waiting does so after `patience`.
    virtual void exchange(std::vector<completion> &completions,
                          std::chrono::nanoseconds patience) = 0;

    // For the pinned thread that will call step(): keeps whatever works for it on its CPU.
    virtual void pin_helpers() {}

    // Does one or more steps of an external run. False once the run is over.
    virtual bool step(std::uint32_t thread) = 0;

protected:
    // Given the errno of a step.
    static bool run_goes_on(int number)
    {
        if (number != 0 && number != ESHUTDOWN)
            throw machine_error("an operation failed: {}", describe_errno(number));
        return number == 0;
    }
};

// Blocking ioctls: one thing at a time.
std::unique_ptr<channel> open_ioctl_channel(const device &target, unsigned depth);

// A ring of its own, with up to `depth` requests in flight. Throws a machine
// error if io_uring is missing or disabled.
std::unique_ptr<channel> open_uring_channel(const device &target, unsigned depth);

// Opens either kind, given the most requests that one thread should have in flight.
using channel_opener = std::function<std::unique_ptr<channel>(const device &, unsigned depth)>;

// For "ioctl" or "uring".
inline channel_opener channel_called(const std::string &via)
{
    return via == "uring" ? open_uring_channel : open_ioctl_channel;
}

} // namespace locklab
