// SPDX-License-Identifier: GPL-2.0-only
//
// Runs a client's threads as a graph says, and on from there as the explorer decides.
//
// A thread's code calls model.hpp, whose functions are in operations.cpp, waiting.cpp and
// history.cpp. They reach the execution through execution::current().
#pragma once

#include <atomic>
#include <deque>
#include <unordered_set>

#include "harness/random.hpp"
#include "platforms/model/fiber.hpp"
#include "platforms/model/linearizability.hpp"
#include "platforms/model/memory.hpp"
#include "platforms/model/orders.hpp"
#include "platforms/model/races.hpp"
#include "platforms/model/repetition.hpp"
#include "platforms/model/script.hpp"

namespace locklab::model {

enum class phase : u8 {
    set_up,    // on real memory, alone
    exploring, // through the graph
    going_on,  // on the latest values, to see whether the waits that are left can end
    audit,     // the same, alone
};

enum class status : u8 {
    replaying,  // its next event is a read whose source has not been replayed
    requesting, // its next event is not in the graph
    waiting,    // its wait has failed, and another try would find the same
    cut_short,  // its wait has failed too often, changing memory each time
    circling,   // as waiting, but in a loop around spin_until()
    excused,    // it has assumed something that is not so in this execution
    finished,
};

// What a thread starts each execution with.
struct thread_state {
    status state = status::replaying;
    event request;
    event_id awaited = no_event;
    u16 position = 0; // its events so far
    view seen;
    view causes;

    bool irq_enabled = true;
    context where = context::task;
    bool awaits_interrupt = false;
    bool had_spurious_event = false;
    u32 time_outs = 0;
    nanoseconds clock = microseconds(1);

    // A digest of all that it has read, which decides all that it does.
    u64 history = 0;
    u64 history_at_first_iteration = 0;
    void learn(u64 value) { history = mix(history + value + 1); }

    u32 waits = 0; // spin_until() may nest
    call_site waits_at;
    u64 effects = 0;     // its changes to atomics
    u64 own_changes = 0; // and to anything else, but for its stack
    u64 sleeps = 0;
    bool asleep = false;

    // The write of a read-modify-write that changes nothing, in case the try is void.
    std::optional<event> deferred;
    usize deferred_step = 0;
};

struct thread : thread_state {
    u8 id = 0;
    fiber body;
    irq_nesting *nesting = nullptr;
    u64 *wake_ups = nullptr;
    std::vector<event_id> events;
    repetition repeats;
};

struct recorded_call : call {
    phase during;
    u8 thread;
    u32 began; // by a count that only one thread's calls can be compared by
    u32 ended;
    view seen_at_start;
    u16 position_at_end;

    bool ended_before(const recorded_call &other) const;
};

struct failure {
    const char *kind; // null if it is the checker that cannot go on
    std::string story;
    std::vector<u32> steps; // to blame; none for the whole execution
};

class execution : non_copyable {
public:
    execution(const client_family &family, const script &plan, const order_editor *editor);
    ~execution();

    static execution &current() { return *current_; }
    static bool is_running() { return current_ != nullptr && current_->running_ != nullptr; }

    // For the explorer. Each of these may leave a failure.
    void set_up();
    void replay(const graph &events);
    thread *next_to_ask();
    void answer(thread &asking); // with the graph's last event
    bool is_dead_end(const thread &stopped) const;
    void conclude();
    void blame_signal(int number);

    bool all(status wanted) const;
    bool any(status wanted) const;
    const std::optional<failure> &failed() const { return failure_; }
    const std::atomic<unsigned long> &heartbeat() const { return resumptions_; }

    // For the thread that is running.
    thread &self() { return *running_; }
    bool exploring() const { return phase_ == phase::exploring; }
    phase stage() const { return phase_; }
    bool ignores(const void *address) const { return contains(ignored, address); }
    event_id take_part(event request);
    void write_deferred();
    bool choose();
    bool choose_spurious();
    void offer_interrupt();
    void stop(status why);
    void log(step done);
    void note(const char *text, u64 number = 0, call_site site = {}, cell about = {});
    [[noreturn]] void fail(const char *kind, std::string story);

    // Outside the graph.
    u64 latest(cell atomic) const;
    void set_latest(cell atomic, u64 value);

    // A word beside each that is slept on, for its sleepers.
    cell sleepers_of(const void *word);

    const graph &events() const { return *graph_; }
    const order_editor *const editor;
    std::deque<thread> threads;
    memory world; // after the threads, as it may have words of their stacks to put back
    cell ignored;
    std::vector<step> steps;
    std::vector<recorded_call> calls;
    u32 call_clock = 0;
    std::unordered_set<u64> endless_waits; // by the waiter's history

private:
    void resume(thread &next);
    void run_alone(phase stage, const std::function<void()> &body);
    void run_thread(thread &self);
    void act(u32 contender, const script::actions &actions);
    void interrupt();
    bool is_replayed(event_id id) const;
    void store_latest_values();
    bool some_wait_ends();
    void blame_hang();
    [[noreturn]] void blame_conflict(u32 earlier);

    static inline execution *current_ = nullptr;

    const client_family &family_;
    const script &plan_;
    client *client_ = nullptr;
    usize calls_of_set_up_ = 0;
    span<u64> sleepers_;
    std::vector<const void *> slept_on_;

    const graph *graph_ = nullptr;
    phase phase_ = phase::set_up;
    thread *running_ = nullptr;
    race_detector races_;
    std::unordered_map<const void *, u64> latest_on_stacks_;
    std::optional<failure> failure_;
    std::atomic<unsigned long> resumptions_ = 0;
};

} // namespace locklab::model
