// SPDX-License-Identifier: GPL-2.0-only
//
// What the kernel knows of a task: its masks, its CPU and its locks.
//
// Each task and each source of deferred work is a thread of its own, so any two can run at once.
// That is all that most code can tell. Once it asks for its CPU, it is given each in turn, and
// claims on that CPU what its masks keep out:
//
//                          other tasks   softirqs   hardirqs
//   preemption off              x
//   softirqs off                x            x
//   interrupts off              x            x          x
//   in a softirq                             x
//   in a hardirq                                        x
//
// Two that claim the same cannot overlap. When it unmasks, it gives up its claims and may migrate.
#pragma once

#include "checker/runtime/caller.hpp"
#include "plugins/linux/locklab/checker.h"

namespace locklab::model {

enum class placement : u8 {
    own_cpu, // a pthread's, by its id
    any_cpu,
    one_cpu, // which it keeps, once it has asked
};

struct kernel_context {
    static constexpr int no_cpu = -1;

    int preempt_count = 0;
    int rcu_depth = 0;
    int pins = 0;           // by migrate_disable()
    int internal_depth = 0; // it is in the model's own code, which nothing interrupts
    placement placed = placement::own_cpu;
    int cpu = no_cpu;
    u32 claims = 0;
    u32 outer_claims = 0; // of the task that it has interrupted
    bool is_rcu_reader = false;
    bool is_outer_reader = false;
    bool has_deferred = false; // something until it unmasks
    u32 outer_locks = 0;
    std::array<u32, context_count> offered_at{}; // its effects, at the last offer of each context
    void *task = nullptr;

    bool has_softirqs_off() const { return (preempt_count & 0xff00) != 0; }
};

struct held_lock {
    const void *address;
    int kind;
    context where;
    u32 slot; // of an SRCU reader
};

struct held_locks {
    u32 count = 0;
    std::array<held_lock, 16> all;

    std::span<const held_lock> items() const { return std::span(all).first(count); }
};

// Of the task that is running.
template <class State>
undoable<State> &own(const caller &self)
{
    return self.state<std::array<undoable<State>, most_threads>>()[self.id()];
}

inline const kernel_context &context_of(const caller &self)
{
    return *own<kernel_context>(self);
}

inline kernel_context &change_context(const caller &self)
{
    return self.change(own<kernel_context>(self));
}

// After any change to its masks: brings its claims and its RCU section into line with them.
void settle(const caller &self);
void settle_rcu(const caller &self, bool is_atomic);

bool is_atomic(const caller &self);

// The story gets the caller's line.
[[noreturn]] void break_rule(const caller &self, const char *kind, const std::string &story);

void hold(const caller &self, const held_lock &it);
// False if it is not held.
bool stop_holding(const caller &self, const void *address, int kind, u32 slot = 0);

// An update of a hidden word that waits until it would change something.
void change_when_able(const caller &self, cell word, waiting_for what, u64 (*change)(u64, u64),
                      u64 operand, barrier as = barrier::none);

} // namespace locklab::model
