// SPDX-License-Identifier: GPL-2.0-only
//
// What is behind a pipe and an eventfd. Each begins as zeros, and synchronises as the kernel's lock
// on it does. A read or a write gives a count of bytes, or else the negative of an error.
#pragma once

#include <sys/types.h>

#include "checker/posix/library.hpp"

namespace locklab::model {

class byte_pipe {
public:
    ssize_t read(char *into, usize room, bool never_blocks);
    ssize_t write(const char *from, usize count, bool never_blocks);
    void close(bool is_reading_end);
    int events(bool is_reading_end); // for poll()

private:
    static constexpr usize capacity = 65'536;

    // The state has a count of bytes, and these above it.
    static constexpr u64 has_no_reader = 1U << 20;
    static constexpr u64 has_no_writer = 1U << 21;
    static constexpr u64 is_busy = 1U << 22; // a thread is copying

    static u64 count_in(u64 state) { return state % has_no_reader; }

    // Waits until it is not busy, and makes it so if `begin` does. Returns the state before.
    u64 enter(u64 (*begin)(u64, u64), u64 operand, u64 ends_wait, bool never_blocks);

    u64 state_;
    usize oldest_;
    char ring_[capacity];
};

struct event_counter {
    u64 count;
    bool is_semaphore;

    ssize_t read(char *into, usize room, bool never_blocks);
    ssize_t write(const char *from, usize size, bool never_blocks);
    int events();
};

} // namespace locklab::model
