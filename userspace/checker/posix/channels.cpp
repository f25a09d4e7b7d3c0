// SPDX-License-Identifier: GPL-2.0-only
#include "checker/posix/channels.hpp"

#include <poll.h>

#include <climits>

namespace locklab::model {
namespace {

constexpr u64 most_events = ~u64{0} - 1;

// Waits for an update that changes the word, and returns what that found; or else what the only try
// found.
u64 change_when_able(u64 &word, u64 (*change)(u64, u64), u64 operand, bool never_blocks)
{
    u64 found = 0;
    caller().block_until([&] {
        const u64 old = update(hidden_long(&word), acq_rel, change, operand);
        return (never_blocks || change(old, operand) != old) && (found = old, true);
    });
    return found;
}

} // namespace

u64 byte_pipe::enter(u64 (*begin)(u64, u64), u64 operand, u64 ends_wait, bool never_blocks)
{
    u64 found = 0;
    caller().block_until([&] {
        const u64 old = update(hidden_long(&state_), acq_rel, begin, operand);
        return (old & is_busy) == 0 &&
               (never_blocks || (old & ends_wait) != 0 || begin(old, operand) != old) &&
               (found = old, true);
    });
    return found;
}

ssize_t byte_pipe::read(char *into, usize room, bool never_blocks)
{
    if (room == 0)
        return 0;
    const auto begin = [](u64 old, u64) { return count_in(old) != 0 ? old | is_busy : old; };
    const u64 state = enter(begin, 0, has_no_writer, never_blocks);
    const usize count = min<usize>(count_in(state), room);
    if (count == 0)
        return (state & has_no_writer) != 0 ? 0 : -EAGAIN;

    writes(into, count);
    for (usize i = 0; i < count; ++i)
        into[i] = ring_[(oldest_ + i) % capacity];
    set(&oldest_, (oldest_ + count) % capacity);
    caller().tell("reads {} from a pipe", nullptr, count);
    add_to(hidden_long(&state_), -(is_busy + count), release);
    return static_cast<ssize_t>(count);
}

// Up to PIPE_BUF bytes go in together.
ssize_t byte_pipe::write(const char *from, usize count, bool never_blocks)
{
    constexpr auto begin = [](u64 old, u64 least) {
        return (old & has_no_reader) == 0 && count_in(old) + least <= capacity ? old | is_busy
                                                                               : old;
    };
    const usize least = count <= PIPE_BUF ? count : 1;
    usize done = 0;
    while (done < count) {
        const u64 state = enter(begin, least, has_no_reader, never_blocks);
        if ((state & has_no_reader) != 0)
            return -EPIPE;
        if (begin(state, least) == state)
            return done != 0 ? static_cast<ssize_t>(done) : -EAGAIN;

        const usize part = min<usize>(count - done, capacity - count_in(state));
        reads(from + done, part);
        for (usize i = 0; i < part; ++i)
            set(&ring_[(oldest_ + count_in(state) + i) % capacity], from[done + i]);
        caller().tell("writes {} to a pipe", nullptr, part);
        add_to(hidden_long(&state_), part - is_busy, release);
        done += part;
    }
    return static_cast<ssize_t>(done);
}

void byte_pipe::close(bool is_reading_end)
{
    caller().tell("closes an end of a pipe", nullptr);
    add_to(hidden_long(&state_), is_reading_end ? has_no_reader : has_no_writer, acq_rel);
}

int byte_pipe::events(bool is_reading_end)
{
    const u64 state = latest_of(hidden_long(&state_), acq_rel);
    if (is_reading_end)
        return (count_in(state) != 0 ? POLLIN | POLLRDNORM : 0) |
               ((state & has_no_writer) != 0 ? POLLHUP : 0);
    return (count_in(state) + PIPE_BUF <= capacity ? POLLOUT | POLLWRNORM : 0) |
           ((state & has_no_reader) != 0 ? POLLERR : 0);
}

ssize_t event_counter::read(char *into, usize room, bool never_blocks)
{
    if (room < sizeof(count))
        return -EINVAL;
    const auto lower = [](u64 old, u64 most) { return old - min(old, most); };
    const u64 most = is_semaphore ? 1 : most_events;
    const u64 taken = min(change_when_able(count, lower, most, never_blocks), most);
    if (taken == 0)
        return -EAGAIN;
    caller().tell("reads {} from an eventfd", nullptr, taken);
    writes(into, sizeof(taken));
    std::memcpy(into, &taken, sizeof(taken));
    return sizeof(taken);
}

ssize_t event_counter::write(const char *from, usize size, bool never_blocks)
{
    u64 more = 0;
    if (size < sizeof(more))
        return -EINVAL;
    reads(from, sizeof(more));
    std::memcpy(&more, from, sizeof(more));
    if (more > most_events)
        return -EINVAL;
    const auto raise = [](u64 old, u64 by) { return by <= most_events - old ? old + by : old; };
    caller().tell("writes {} to an eventfd", nullptr, more);
    const u64 found = change_when_able(count, raise, more, never_blocks || more == 0);
    return more <= most_events - found ? static_cast<ssize_t>(sizeof(more)) : -EAGAIN;
}

int event_counter::events()
{
    const u64 now = latest_of(hidden_long(&count), acq_rel);
    return (now != 0 ? POLLIN : 0) | (now != most_events ? POLLOUT : 0);
}

} // namespace locklab::model
