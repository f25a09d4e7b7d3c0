// SPDX-License-Identifier: GPL-2.0-only
//
// Runs threads in the order of simulated time. Each is a fiber, which runs real code on real memory
// and calls in before each access. So memory is sequentially consistent, and only time is modelled.
//
// A core overlaps what a real one would: it goes on past a store, and past a load that it does not
// poll or acquire by. Two loads may miss at once, unless the first seems to give the second's
// address.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <queue>
#include <string>

#include "platforms/fiber.hpp"
#include "platforms/sim/polling.hpp"

// The pauses, and the other cycles, that a user's code has spent since it last called: see
// frontend/instrumenter/control_flow.cpp.
extern "C" locklab::u64 locklab_sim_idling[2];

namespace locklab::sim {

struct thread {
    u32 id = 0;
    u32 cpu = 0;
    core on{};
    fiber body;

    picoseconds clock = 0;          // its place in the order of events
    picoseconds issued = 0;         // how far its instructions have got, which may be less
    picoseconds loaded = 0;         // when its last load has its value
    picoseconds stored = 0;         // when its store buffer is empty
    picoseconds earlier_loaded = 0; // and the miss before that
    const line *loading = nullptr;
    usize loading_at = 0;
    const line *storing = nullptr;

    transfer planned;
    poll_detector polls;
    bool is_asleep = false;
    bool is_finished = false;
    std::map<usize, void *> storage; // its thread-local variables, by library
    alignas(cache_line) interrupt_state interrupts;

    picoseconds settled() const { return max(issued, loaded); }
};

class engine : non_copyable {
public:
    // There is one at a time.
    engine(const machine &costs, const std::vector<u32> &cpus, u64 seed);
    ~engine();

    static engine *current() { return current_; }

    // Each thread will call work(its number).
    void start(std::function<void(u32)> work);

    // Runs them for so much more time, unless events() reaches `most_events` first.
    // Throws an input error if one was refused.
    void advance(nanoseconds length, u64 most_events);

    u32 unfinished() const { return unfinished_; }
    picoseconds finished_at() const { return finished_at_; }
    const coherence &lines() const { return lines_; }
    const machine &costs() const { return costs_; }

    // What it has had to do: accesses and pauses, and switches of thread, which count for more.
    u64 events() const { return events_; }

    // The rest is for calls.hpp.

    thread *running() const { return running_; }
    picoseconds time();

    // Returns the line, if the thread may be polling it: see sleep_if_polling().
    [[gnu::noinline]] line *touch(usize address, access kind, site where);
    // Returns whether it slept, after which the access is still to be made.
    [[gnu::noinline]] bool sleep_if_polling(line &it, const void *innermost_frame);
    void changed(usize address);
    void exempt(usize address);

    void fence();
    void pause(u32 count) { idle(count * pause_); }
    void idle(picoseconds length);
    void compute(picoseconds length);
    [[noreturn]] void stop_for_good(std::optional<std::string> refusal);

private:
    using event = std::pair<picoseconds, u32>; // a thread is due

    void collect_idling(thread &self);
    picoseconds slack_for(const line &it) const;
    void catch_up(thread &self, picoseconds until, picoseconds slack);
    [[gnu::noinline]] void switch_away(thread &self);
    [[gnu::noinline]] picoseconds fetch(thread &self, line &it, field_use use, picoseconds asked,
                                        picoseconds not_before = 0);
    void plan_next(line &it, picoseconds now);
    void wake_sleepers(line &it, picoseconds now);
    [[gnu::noinline]] void wake(thread &sleeper, picoseconds now);

    void load(thread &self, line &it, field_use use, usize address, bool waits);
    void store(thread &self, line &it, field_use use);
    void update(thread &self, line &it, field_use use);

    static inline engine *current_ = nullptr;

    const machine &costs_;
    const picoseconds atomic_;
    const picoseconds pause_;
    coherence lines_;
    std::deque<thread> threads_;
    std::function<void(u32)> work_;

    std::priority_queue<event, std::vector<event>, std::greater<>> due_;
    thread *running_ = nullptr;
    picoseconds now_ = 0;
    picoseconds horizon_ = 0; // of this advance()
    picoseconds slack_ = 0;   // new for each switch, so that siblings, which never miss, still race
    u64 events_ = 0;
    u64 most_events_ = 0;
    u32 unfinished_ = 0;
    picoseconds finished_at_ = 0;
    std::optional<std::string> refusal_;
};

} // namespace locklab::sim
