// SPDX-License-Identifier: GPL-2.0-only
//
// Runs a client's threads: as a graph says and the explorer decides, or as a sampler does.
//
// A thread's code calls model.hpp, the compiler's hooks and the models in library/. They reach
// the execution through execution::current().
#pragma once

#include <atomic>
#include <unordered_set>

#include "platforms/model/confirming.hpp"
#include "platforms/model/facts.hpp"
#include "platforms/model/linearizability.hpp"
#include "platforms/model/linux/kernel_order.hpp"
#include "platforms/model/memory.hpp"
#include "platforms/model/orders.hpp"
#include "platforms/model/reach.hpp"
#include "platforms/model/script.hpp"
#include "platforms/model/thread.hpp"
#include "platforms/model/timeline.hpp"
#include "platforms/model/trap.hpp"

namespace locklab::model {

class sampler;

enum class phase : u8 {
    set_up,    // alone
    exploring, // through a graph
    sampling,  // at random
    going_on,  // on the latest values, to see whether the waits that are left can end
    audit,     // the same, alone
};

struct recorded_call : call {
    phase during;
    u8 thread;
    u32 began; // by a count that only one thread's calls can be compared by
    u32 ended;
    long_view seen_at_start;
    u32 position_at_end;

    bool ended_before(const recorded_call &other) const;
};

struct failure {
    enum class cause : u8 {
        fault,   // of the subject
        limit,   // of what the checker can model
        size,    // of what it can explore
        refusal, // the subject cannot be set up for this client
        lesson,  // see facts.hpp
    };

    cause why;
    const char *kind = "";
    std::string story;
    std::vector<u32> steps; // to blame; none for the whole execution
    u32 ending = no_step;   // the first of the notes on how each thread hangs
};

struct exploring_style {
    // Of a loop that keeps finding the same, before it runs ahead: see waiting.hpp.
    u32 real_tries = 1;

    // Whether executions that are alike count as one. See symmetry.hpp and confirming.hpp. Also,
    // an update that changes nothing and releases nothing is a load, so that several commute.
    bool reduces = false;

    // Whether a loop that keeps making the same change is taken for a wait, and cut short.
    bool cuts_loops = true;
};

// What the executions of one subject have in common.
struct subject_under_check {
    const client_family &family;
    reach &reached;
    loaded_code loaded;
    facts known;
    const order_editor *editor = nullptr;
};

class execution : non_copyable {
public:
    execution(subject_under_check &subject, const script &plan);
    ~execution();

    static execution &current() { return *current_; }
    static bool is_running() { return current_ != nullptr && current_->running_ != nullptr; }

    // For the explorer and the sampler. Each of these may leave a failure.
    void set_up();
    void start_threads(phase stage);
    void resume(thread &next);
    void audit();
    void blame_hang(bool is_certain);
    void blame_signal(const trapped_at &where);

    // For the explorer. The first `unchanged` events are as in the graph that was followed last.
    void follow(const graph &events, event_id unchanged);
    thread *next_to_ask();
    const event &located(thread &asking, graph &events);
    void answer(thread &asking, event_id id);
    bool is_dead_end(const thread &stopped) const;
    void conclude();

    bool has_ended() const;
    bool any(status wanted) const;
    const std::optional<failure> &failed() const { return failure_; }
    const std::atomic<unsigned long> &heartbeat() const { return beats_; }
    void beat()
    {
        beats_.store(beats_.load(std::memory_order_relaxed) + 1, std::memory_order_relaxed);
    }

    // For the thread that is running.
    thread &self() { return *running_; }
    phase stage() const { return phase_; }
    bool exploring() const { return phase_ == phase::exploring; }
    bool is_watched() const { return exploring() || phase_ == phase::sampling; }
    bool is_alone() const { return phase_ == phase::set_up || phase_ == phase::audit; }
    bool ignores(const void *address) const { return contains(ignored, address); }
    const event &take_part(request &next);
    void write_deferred();
    bool choose();
    bool choose_spurious();
    void offer_interrupt();
    void stop(status why);
    void log(step &done, shadow::word *in = nullptr);
    void note(const char *text, u64 number = 0, call_site site = {}, cell about = {});
    void open(undoable<gate> &own);
    void await(const undoable<gate> &other);
    call_site here();
    [[noreturn]] void fail(const char *kind, std::string story, call_site site = {});
    [[noreturn]] void give_up(std::string story);
    [[noreturn]] void meet_limit(std::string story); // which only drops a random execution
    [[noreturn]] void start_again();                 // having added to the subject's facts

    // A word beside each that is slept on, for its sleepers.
    cell sleepers_of(const void *word);

    // Its thread-local variables, which even a CPU with no thread has.
    char *storage_of(u32 cpu) const { return storage_block_ + cpu * storage_stride(); }

    const graph &events() const { return *graph_; }

    subject_under_check &subject;
    const script &plan;
    exploring_style style;
    std::unique_ptr<confirming_loops> confirming; // if their retries are skipped
    sampler *random = nullptr;                    // while sampling

    const std::span<thread> threads;
    memory world;
    journal changes;
    shadow words{changes};
    undoable<bool> has_exited;
    undoable<const exit_handler *> at_exit;
    undoable<std::array<void (*)(void *), most_keys>> key_destructors; // never null, once made
    std::unique_ptr<kernel_order> kernel; // under the Linux kernel's memory model
    usize changes_before_client = 0;
    cell ignored;
    cell first_own; // see symmetry.hpp
    std::vector<step> steps;
    std::vector<recorded_call> calls;
    u32 call_clock = 0;
    std::unordered_set<u64> endless_loops; // by the thread's history

    // Of the checker, in events; and how many loops it has followed without any.
    u64 work = 0;
    u64 loops_run_ahead = 0;

private:
    void run_alone(phase stage, void (*body)(void *));
    void run_thread(thread &self);
    void act(u32 contender, const script::actions &actions);
    void interrupt();
    usize storage_stride() const { return (subject.loaded.storage_size + 127) / 128 * usize{128}; }
    bool is_consumed(u32 thread, u32 count) const { return threads[thread].position >= count; }
    bool some_thread_goes_on();
    [[noreturn]] void end_with(failure found);
    [[noreturn]] void blame_conflict(u32 earlier, const step &later);

    static inline execution *current_ = nullptr;

    std::unique_ptr<thread[]> storage_;
    char *storage_block_ = nullptr;
    client *client_ = nullptr;
    timeline::mark after_set_up_;
    span<u64> sleepers_;
    std::vector<const void *> slept_on_;

    const graph *graph_ = nullptr;
    event located_;
    timeline past_;
    std::vector<event_id> pending_;
    phase phase_ = phase::set_up;
    thread *running_ = nullptr;
    std::optional<failure> failure_;
    std::atomic<unsigned long> beats_ = 0;
};

} // namespace locklab::model
