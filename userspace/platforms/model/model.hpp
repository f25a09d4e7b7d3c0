// SPDX-License-Identifier: GPL-2.0-only
//
// What code on the `model` platform may ask of the checker. The seam and the clients are
// written against this. It needs no library, so that a user's lock compiles quickly.
#pragma once

#include "locklab/types.hpp"

struct locklab_c_subject;
struct locklab_linux_kernel;

namespace locklab::model {

enum class verb : u8 {
    // Atomic.
    load,
    store,
    exchange,
    compare_exchange,
    fetch_add,
    fetch_sub,
    fetch_and,
    fetch_or,
    fetch_xor,
    fence,
    // Not atomic.
    read,
    write,
    construct,
    reclaim,
    reuse,
    // These access nothing.
    allocate,
    note, // only for the reader of a trace
};

enum class form : u8 {
    number, // or a pointer
    signed_number,
    unknown, // either of those
    tagged,  // a pointer, with a count above it
    tag,     // the same word, read for its count alone
    opaque,  // bytes that the compiler's instrumentation saw
    hidden,  // the checker's own
};

// What a memory model knows of an operation, beyond an order. Most are the Linux kernel's.
enum class barrier : u8 {
    none,
    wmb,
    rmb,
    before_atomic,
    after_atomic,
    after_spinlock,
    after_unlock_lock,
    after_srcu_unlock,
    rcu_lock,
    rcu_unlock,
    sync_rcu,
    sync_srcu,
    srcu_lock,
    srcu_unlock,
    no_return, // an update such as atomic_inc()
    lock,
    unlock,
    sync_point, // a thread's start or end, as it or its parent sees it
    light,      // a fence that orders only against a heavy one: see locklab/seam.hpp
    heavy,
};

inline constexpr u32 tag_shift = 48;

struct cell {
    const void *address = nullptr;
    u32 size = 0;
    form shape = form::number;
};

struct operation {
    verb what;
    cell target;
    memory_order order;
    call_site site = {}; // if it has none, its call stack tells
    u64 operand = 0;

    // Of a compare-exchange.
    u64 expected = 0;
    memory_order failure = relaxed;
    bool failure_is_given = false;
    bool is_weak = false;
    bool is_spurious = false; // the checker has chosen that it fails

    barrier as = barrier::none;
    bool is_late = false; // its thread has gone on from where it was written
    bool is_assembly = false;
    bool is_volatile = false;
    bool is_meant = false; // it was written as an ordinary access: see checker/runtime/races.hpp

    // Replaces what `what` does to the value.
    u64 (*change)(u64 old, u64 operand) = nullptr;

    cell stands_for = {}; // if the target is a proxy: see checker/runtime/wide_atomics.hpp
};

struct outcome {
    u64 found;
    bool failed; // if it is a compare-exchange
};

// Memory.
outcome perform(const operation &atomic);
u64 read_plain(cell target, call_site site);
void write_plain(cell target, u64 value, call_site site);
void construct(cell atomic, u64 value, call_site site);
void change_hands(verb reclaim_or_reuse, cell block, call_site site);
void touch(verb read_or_write, cell bytes);
void *allocate(usize bytes);

// Waiting.
void wait(bool (*ready)(void *), void *condition, call_site site);
bool sleep(cell word, u64 value, nanoseconds deadline, call_site site); // false if it differs
u32 wake(cell word, u32 most, call_site site);                          // returns how many woke
nanoseconds now();

// A random execution may hold a thread up here for long: it is in a critical section.
void dwell();

// Around a lock() that claims to be FIFO. Whoever begins to wait must be served before whoever
// has not yet asked. Only a random execution has a time by which to tell.
void ask_in_order();
void begin_waiting();
void answered(bool served);

// The CPU: each thread has its own.
irq_saved irq_save();
void irq_restore(unsigned long flags);
bool irq_enabled();
context current_context();
u32 cpu_id();

// Masks interrupts for a lock, unless it is known to do so itself. Once the lock is held,
// notice_own_masking() finds that out.
unsigned long mask_for_lock();
void notice_own_masking();
bool lock_masks_itself();

// Says that the threads differ in nothing but their scripts and these blocks, one for each.
void interchangeable(cell first_block);

// Names memory for a trace. A race on `exclusive` data may mean that a lock had two holders.
void name(cell block, lock_label label, bool exclusive = false);

// Leaves one block outside the model: its atomics are just variables.
void ignore(cell block);

// Ends the exploration with a violation.
[[noreturn]] void fail(const char *kind, const char *story);

// Ends it with no verdict: the caller has come to something that the model cannot see into.
[[noreturn]] void unmodelled(const char *what);

// The calls on a container or a set, of which there must be a linearization.
enum class call_kind : u8 { put, take, insert, remove, contains };
u32 begin_call(call_kind what, u64 value);
void end_call(u32 call, bool succeeded, u64 value);
void require_linearizable(bool lifo);

// A subject, and the things that a script can have it do. It lives in allocate()'s memory,
// which is put back before each execution.
class client : non_copyable {
public:
    // Contenders are the threads, from 0, and then the handler.
    virtual void act(u32 contender, u32 action) = 0;

    // When every thread has finished.
    virtual void audit() = 0;

    // In the set-up, if its family `ages`: one more use, which leaves it as it was but for its
    // counters.
    virtual void age() {}

protected:
    ~client() = default;
};

struct client_family {
    span<const char *const> actions;
    span<const char *const> scripts; // see checker/clients/scripts.hpp; the smallest first
    u32 least_threads;               // that it is checked with, whatever was asked for
    bool for_handlers;
    u32 longest_mix; // the most actions that a random execution may have, of any kinds
    bool is_program; // see checker/posix/program.hpp
    client *(*make)(u32 threads, u32 contenders);
    u32 left_out = 0; // a bit for each action that this subject lacks
    bool ages = false;
    bool has_many_paths = false; // a client whose threads act more than once is an extra

    constexpr bool offers(usize action) const { return (left_out >> action & 1) == 0; }
};

// Of the family that is being checked.
bool is_offered(u32 action);

// Of a litmus test: see frontend/litmus/.
struct litmus_tables {
    cell variables;                  // each access to these is an event
    span<const u64 *const> observed; // what makes up a final state
    span<const u64> guesses;         // values that a condition may justify by itself
    u64 thin_air = 0;                // and one that stands for any, if there is a plain copy
    const void *first_variable = nullptr;

    bool is_there() const { return first_variable != nullptr; }
};

// What a user's library has, that the model must know of.
struct loaded_code {
    using initializer = void (*)(int, char **, char **);

    span<const initializer> initializers; // of its static variables, which have not been run
    int (*main)(int, char **, char **) = nullptr;
    span<char *> arguments; // of both, and a null after them
    cell text;
    cell data;                       // its static variables
    cell storage;                    // what each thread's own variables start as
    u32 storage_size = 0;            // with those that start as zero
    const void *anywhere = nullptr;  // in the library
    const char *test_name = nullptr; // see posix/tests.cpp
    bool has_labels = false;         // its instrumenter has added them: see graph/label.hpp

    // Under --linux.
    bool is_linux = false;
    const locklab_linux_kernel *kernel = nullptr;
    cell per_cpu;         // what each CPU's variables start as
    cell missing;         // the kernel's variables that nothing defines
    int test_number = -1; // of the KUnit case that it is to run
    void (*at_end_of_task)() = nullptr;
    litmus_tables litmus;
};

// See plugins/c_subjects.hpp.
client_family clients_of(const locklab_c_subject &table);

// An entry of the catalog.
struct checkable {
    const char *name = nullptr;
    const client_family *clients = nullptr; // none for a peer
    loaded_code loaded;
};

// It has no name past the end.
checkable checkable_at(usize index);

} // namespace locklab::model
