// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A run: contenders that share one subject, one start and one stop.
//
// The platform supplies the threads and the interrupts. Each thread calls
// work(); each handler, or thread from userspace, calls operate(). A contender
// belongs to one caller at a time. When all have returned, finish() audits the
// subject and the results can be read.
#pragma once

#include "harness/calibration.hpp"
#include "harness/contention.hpp"
#include "harness/histogram.hpp"
#include "harness/longest_wait.hpp"
#include "harness/overtaking.hpp"
#include "harness/per_contender.hpp"
#include "harness/random.hpp"
#include "harness/settings.hpp"
#include "locklab/contract.hpp"
#include "locklab/monitor.hpp"

namespace locklab::inline LOCKLAB_PLATFORM {

class barrier;
class perturber;

struct run_plan {
    const char *name = "";
    u32 threads = 0;
    u32 handlers = 0; // their contenders follow the threads'
    nanoseconds duration;
    nanoseconds hold;
    nanoseconds think;
    nanoseconds watchdog = monitor::default_timeout;
    bool one_slow = false; // only the first thread spends the hold time
    u64 perturb_seed = 0;  // unless 0, work() delays its operations and lets the run fall quiet
    settings chosen;
    const void *implementation = nullptr; // see lock_setup
    bool opaque = false;                  // its waits are not the seam's
    bool may_sleep = false;
    const int *homes = nullptr; // each contender's NUMA node, until prepare() has returned
    bool could_combine = false; // a structure's lock, that is
    bool combines = false;

    u32 contenders() const { return threads + handlers; }
    lock_setup locks() const { return {contenders(), implementation, &chosen}; }
};

struct alignas(cache_line) contender {
    atomic<u64> operations; // the watchdog reads it
    longest_wait longest;
    u32 id = 0;
    context seen_in = context::task;
    random_source random;

    u32 own_cpu = 0;
    u32 last_cpu = 0;
    u64 strays = 0; // timed operations that ran elsewhere

    u32 samples = 0;
    nanoseconds first_asked; // of its timed operations
    nanoseconds last_asked;
    nanoseconds asked; // of the timed one in hand, which stands for `weight` operations
    u32 weight = 0;
    u64 injected = 0; // unless 0, its next operation spends this in place of the hold time
    contention_meter contention;
    histogram waits;
    overtakes overtaken;

    // Every eighth is counted and not timed, since the counting would add to its time.
    bool counts_overtakes() const { return samples % 8 == 7; }
};

enum class operation : u8 {
    step, // the subject's own unit of work
    push,
    pop,
};

enum class outcome : u8 { done, empty, full, unsupported, early, over };

class run : non_copyable {
public:
    // Returns false if memory runs out. Otherwise finish() must follow.
    [[nodiscard]] bool prepare(arena &memory);

    // Before the start: where the platform has pinned a thread, which the run then checks.
    void place(u32 thread, u32 cpu)
    {
        contenders_[thread].own_cpu = contenders_[thread].last_cpu = cpu;
    }

    // Before the start. While `stopped(data)`, some contender is kept from making its next call,
    // and the watchdog does not blame the subject for those that wait for it.
    void excuse_while(bool (*stopped)(void *data), void *data)
    {
        stopped_ = stopped;
        stopped_data_ = data;
    }

    // Each thread waits for the others, and then operates until the run is over.
    void await_start();
    void work(u32 thread);

    // For a run whose operations come from outside.
    void start();

    // One operation, timed. `value` goes into a push and comes out of a pop.
    outcome operate(u32 id, operation what, u64 &value);

    // Both may be called at any time, any number of times. After stop() the
    // operations in hand are finished; cancel() does not wait long for them.
    void stop();
    void cancel();

    void finish();

    const run_plan &plan() const { return plan_; }
    monitor &watch() { return monitor_; }
    const monitor &watch() const { return monitor_; }
    const per_contender<contender> &contenders() const { return contenders_; }
    u64 operations() const;
    nanoseconds elapsed() const;
    bool over() const { return stopped_at_.load(relaxed) != 0; }

    // Valid after finish().
    const histogram &waits() const { return waits_; }
    const histogram &waits(context where) const { return waits_in_[static_cast<u32>(where)]; }
    const overtakes &overtaken() const { return overtaken_; }
    nanoseconds overlap() const; // from the last thread's start to the first one's end
    nanoseconds achieved_hold() const { return hold_.achieved(); }
    nanoseconds achieved_think() const { return think_.achieved(); }

protected:
    // A subject's side of a run: see measured.hpp.
    struct subject_side {
        bool (*prepare)(run &, arena &memory);
        bool (*untimed_steps)(run &, contender &self, u32 count);
        outcome (*timed)(run &, contender &self, operation what, u64 &value, nanoseconds &served);
        void (*leave)(run &, contender &self);
        void (*audit)(run &);
        bool waits_for_partners; // an operation may need another thread to begin one
    };

    run(const subject_side &subject, const run_plan &plan);
    ~run() = default;

    u64 hold_iterations(const contender &self) const
    {
        if (self.injected != 0)
            return self.injected;
        return plan_.one_slow && self.id != 0 ? 0 : hold_.iterations();
    }
    u64 think_iterations() const { return think_.iterations(); }

private:
    static u64 progress_of(const void *experiment);
    bool prepare_perturbation(arena &memory);
    void work_steadily(contender &self);
    void work_perturbed(contender &self, perturber &delays);
    bool in_time(nanoseconds time) const;
    outcome sample(contender &self, operation what, u64 &value, u32 weight);
    bool started() const { return started_at_.load(acquire) != 0; }

    const subject_side &subject_;

    // Read by every operation, and written twice in a run.
    atomic<u64> started_at_;
    atomic<u64> stopped_at_;
    per_contender<contender> contenders_;
    run_plan plan_;
    calibration speed_;

    alignas(cache_line) atomic<u32> arrived_;
    bool (*stopped_)(void *data) = nullptr;
    void *stopped_data_ = nullptr;
    mutable atomic<u64> excuses_;
    monitor monitor_;
    delay hold_;
    delay think_;
    overtakes overtaken_;
    histogram waits_;
    histogram waits_in_[context_count];

    perturber *perturbers_ = nullptr; // one for each thread of a perturbed run
    barrier *quiet_ = nullptr;        // null if the run never falls quiet
    alignas(2 * cache_line) atomic<u64> metered_operations_; // see contention.hpp
};

} // namespace locklab::inline LOCKLAB_PLATFORM
