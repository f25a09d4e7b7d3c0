// SPDX-License-Identifier: GPL-2.0-only
//
// A thread of a client, which has a CPU to itself.
#pragma once

#include <optional>

#include "harness/random.hpp"
#include "platforms/fiber.hpp"
#include "platforms/model/heap.hpp"
#include "platforms/model/repetition.hpp"
#include "platforms/model/shadow.hpp"

namespace locklab::model {

enum class status : u8 {
    ready,      // outside a graph: it has only let others run
    requesting, // it has an event for the graph
    gated,      // the same, once a thread has been started or has ended
    waiting,    // its spin_until() has failed, and another try would find the same
    tired,      // it has repeated itself for as long as it is followed
    cut_short,  // it has tried too often, changing memory each time
    outdated,   // it would retry a compare-exchange: see confirming.hpp
    excused,    // it has assumed something that is not so in this execution
    finished,
};

enum class waiting_for : u8 { value, lock, wake_up, nothing };

// One thread opens it, and others go on from there.
struct gate {
    u8 thread = 0;
    u32 count = 0; // that thread's events so far; 0 while it is closed
    long_view seen;
    nanoseconds clock;
};

inline constexpr u32 most_keys = 16;

struct exit_handler {
    void (*function)(void *);
    void *argument;
    const exit_handler *earlier;
};

// A volatile access, which the compiler makes itself once it has told us: see accesses.cpp.
struct volatile_access {
    cell target;
    u64 before = 0; // what memory had
    call_site site;
    bool writes = false;
};

// What irq_save() gives back.
enum irq_flags : u8 { masked, unmasked, masked_for_lock };

// The next event of a thread, before it has a place in the graph.
struct request {
    event wanted;
    cell whole; // the bytes of its location
    shadow::word *word = nullptr;
    atomic_unit *unit = nullptr;
    bool is_pivot = false; // see symmetry.hpp

    u64 initial() const { return peek(whole) << 8 * offset_in_word(whole.address); }
};

// The write of a read-modify-write that changes nothing, which a void try never makes.
struct deferred_write {
    event_id read = no_event;
    memory_order order = relaxed;
    atomic_unit *unit = nullptr;
};

// What a checkpoint copies, beside the stack.
struct thread_state {
    status state = status::ready;
    request *asks = nullptr; // on its stack
    deferred_write deferred;
    volatile_access unfinished;
    const undoable<gate> *awaited = nullptr;
    const exit_handler *at_exit = nullptr;
    u32 position = 0; // its events so far
    u16 pivot = 0;    // how many of them end with its pivot
    long_view seen;
    const void *frame = nullptr; // its variables are all above this

    irq_flags irq = unmasked;
    context where = context::task;
    bool awaits_interrupt = false;
    bool had_spurious_event = false;
    bool has_release_fence = false;
    waiting_for blocked = waiting_for::value;
    u8 children = 0;
    bool steady = false; // in a random execution: it is not preempted, and reads the latest
    u32 time_outs = 0;
    u32 clock_reads = 0; // in this action
    nanoseconds clock = microseconds(1);

    // A digest of all that it has read, which decides all that it does.
    u64 history = 0;
    void learn(u64 value) { history = mix(history + value + 1); }

    // Counts, by which to tell what a stretch of its code did.
    u32 actions = 0;
    u32 operations = 0;
    u32 effects = 0;     // its changes to atomics
    u32 own_changes = 0; // and to anything else, but for its stack
    u32 surprises = 0;   // it found an atomic changed, or failed spuriously
    u32 novelties = 0;   // it did an operation that was no repetition
    u32 sleeps = 0;
    u32 quiet_reads = 0; // ordinary ones, since it did anything else
    u64 drift = 0;       // what others have added to the digest of its stack

    u32 waits = 0; // spin_until() may nest
    u32 try_began = 0;
    call_site waits_at;

    // Its last operation, if a load; or that and the one after: see confirming.hpp.
    struct {
        event_id load = no_event;
        u64 path = 0; // of the compare-exchange, once that has failed
        u64 found = 0;
    } confirming;

    // The repeated operations that it has done without an event, and where the first was.
    struct {
        u32 length = 0;
        u32 limit = 0;
        u64 path = 0;
        u64 history = 0;
    } ahead;
};

struct thread : thread_state {
    static constexpr u8 nobody = 0xff;

    u8 id = 0;
    u8 leader = nobody; // see symmetry.hpp
    bool leads = false;
    cell own;
    fiber body;
    irq_nesting *nesting = nullptr;
    u64 *wake_ups = nullptr;
    std::vector<event_id> events;
    repetition repeats;

    // As a process has them.
    struct start {
        void *(*body)(void *) = nullptr;
        void *argument = nullptr;
        void *result = nullptr;
        bool is_joined = false;
    };
    undoable<start> life;
    undoable<gate> birth;
    undoable<gate> death;
    heap blocks;
    cell storage;
    int *error = nullptr;
    int *cancel_state = nullptr;
    span<void *> specific; // by pthread_key_t

    bool is_unborn() const { return awaited == &birth; }
    bool is_over() const { return state == status::finished || is_unborn(); }
    bool can_pass() const { return state == status::gated && (*awaited)->count != 0; }

    // Outside a graph.
    bool can_run() const
    {
        return state == status::ready || can_pass() ||
               (state == status::waiting && repeats.has_news_since(try_began));
    }
};

} // namespace locklab::model
