// SPDX-License-Identifier: GPL-2.0-only
//
// The words of the kernel's locks, and who holds which.
//
// A reader-writer lock has a bit for its writer, a count of the writers that wait, and above that a
// count of its readers. As in the kernel, a writer that waits keeps out new readers.
#include <unordered_set>

#include "checker/linux/context.hpp"

namespace locklab::model {
namespace {

constexpr u64 one_writer = 1;
constexpr u64 one_waiter = 2;
constexpr u64 one_reader = 256;
constexpr u64 all_waiters = one_reader - one_waiter;

// Those that the checker has taken. Any other has the user's own code, such as Linux's mutex.c.
struct own_locks {
    std::unordered_set<const void *> all;
};

u64 with_reader(u64 old, u64 hindrances)
{
    return (old & hindrances) != 0 ? old : old + one_reader;
}

u64 with_writer(u64 old, u64 own_wait)
{
    return (old & ~all_waiters) != 0 || (own_wait == 0 && old != 0) ? old
                                                                    : old - own_wait + one_writer;
}

u64 hindrances_to_reader(const caller &self)
{
    const bool is_in_interrupt =
        current_context() != context::task || context_of(self).has_softirqs_off();
    return is_in_interrupt ? one_writer : one_writer | all_waiters;
}

bool changes(cell word, u64 (*change)(u64, u64), u64 operand, barrier as)
{
    const u64 old = perform({.what = verb::exchange,
                             .target = word,
                             .order = acquire,
                             .operand = operand,
                             .as = as,
                             .change = change})
                        .found;
    return change(old, operand) != old;
}

void add(cell word, u64 amount, memory_order order, barrier as = barrier::none)
{
    perform({.what = verb::fetch_add, .target = word, .order = order, .operand = amount, .as = as});
}

void require_not_interrupted_holder(const caller &self, const void *lock, int kind)
{
    for (const held_lock &each : own<held_locks>(self)->items()) {
        if (each.address != lock || each.where == current_context() ||
            (each.kind == LOCKLAB_READER && kind == LOCKLAB_READER))
            continue;
        self.tell("waits for", lock);
        break_rule(self, "irq_unsafe_lock",
                   current_context() == context::hardirq
                       ? "an interrupt handler takes a lock that its CPU holds with interrupts on"
                       : "a softirq takes a lock that its CPU holds with softirqs on");
    }
}

void has_taken(const caller &self, const void *lock, int kind)
{
    if (kind != LOCKLAB_EXCLUSIVE)
        self.tell(kind == LOCKLAB_READER ? "read-locks" : "write-locks", lock);
    hold(self, {lock, kind, current_context()});
    self.state<own_locks>().all.insert(lock);
}

} // namespace

void change_when_able(const caller &self, cell word, waiting_for what, u64 (*change)(u64, u64),
                      u64 operand, barrier as)
{
    auto ready = [&] { return changes(word, change, operand, as); };
    self.block_until([](void *it) { return (*static_cast<decltype(ready) *>(it))(); }, &ready,
                     what);
}

void hold(const caller &self, const held_lock &it)
{
    held_locks &held = self.change(own<held_locks>(self));
    if (held.count == held.all.size())
        unmodelled("holding more than 16 locks");
    held.all[held.count++] = it;
}

bool stop_holding(const caller &self, const void *address, int kind, u32 slot)
{
    held_locks &held = self.change(own<held_locks>(self));
    const std::span<held_lock> items = std::span(held.all).first(held.count);
    const auto found = std::ranges::find_if(items, [&](const held_lock &it) {
        return it.address == address && it.kind == kind && it.slot == slot;
    });
    if (found == items.end())
        return false;
    std::shift_left(found, items.end(), 1);
    --held.count;
    return true;
}

extern "C" void locklab_linux_lock(void *lock, int kind)
{
    const caller self;
    const cell word = hidden_word(lock);
    require_not_interrupted_holder(self, lock, kind);
    if (kind == LOCKLAB_EXCLUSIVE) {
        self.lock(word, barrier::lock);
    } else if (kind == LOCKLAB_READER) {
        change_when_able(self, word, waiting_for::lock, with_reader, hindrances_to_reader(self),
                         barrier::lock);
    } else {
        add(word, one_waiter, relaxed);
        change_when_able(self, word, waiting_for::lock, with_writer, one_waiter, barrier::lock);
    }
    has_taken(self, lock, kind);
}

extern "C" bool locklab_linux_try_lock(void *lock, int kind)
{
    const caller self;
    const cell word = hidden_word(lock);
    bool is_taken = false;
    if (kind == LOCKLAB_EXCLUSIVE) {
        is_taken = self.try_lock(word, barrier::lock);
    } else {
        // A failure orders nothing.
        const u64 old = perform({verb::load, word, relaxed}).found;
        const u64 wanted = kind == LOCKLAB_READER ? with_reader(old, one_writer | all_waiters)
                                                  : with_writer(old, 0);
        is_taken = wanted != old && !perform({.what = verb::compare_exchange,
                                              .target = word,
                                              .order = acquire,
                                              .operand = wanted,
                                              .expected = old,
                                              .as = barrier::lock})
                                         .failed;
        if (!is_taken)
            self.tell("fails to lock", lock);
    }
    if (is_taken)
        has_taken(self, lock, kind);
    return is_taken;
}

extern "C" void locklab_linux_unlock(void *lock, int kind)
{
    const caller self;
    if (!locklab_linux_holds(lock, kind)) {
        self.tell("unlocks", lock);
        break_rule(self, "release_by_non_holder", "it unlocks a lock that it does not hold");
    }
    self.offer_interrupt(); // before the trace says that it unlocks
    if (kind == LOCKLAB_EXCLUSIVE) {
        self.unlock(hidden_word(lock), barrier::unlock);
    } else {
        self.tell(kind == LOCKLAB_READER ? "read-unlocks" : "write-unlocks", lock);
        add(hidden_word(lock), -(kind == LOCKLAB_READER ? one_reader : one_writer), release,
            barrier::unlock);
    }
    stop_holding(self, lock, kind);
}

extern "C" void locklab_linux_downgrade(void *lock)
{
    const caller self;
    if (!stop_holding(self, lock, LOCKLAB_WRITER))
        break_rule(self, "release_by_non_holder", "it downgrades a lock that it does not hold");
    add(hidden_word(lock), one_reader - one_writer, release);
    has_taken(self, lock, LOCKLAB_READER);
}

// Of a lock with the user's own code, all that can be told is whether anyone holds it.
extern "C" bool locklab_linux_holds(const volatile void *pointer, int kind)
{
    const caller self;
    const void *lock = const_cast<const void *>(pointer);
    const bool is_held =
        std::ranges::any_of(own<held_locks>(self)->items(), [&](const held_lock &it) {
            return it.address == lock && (it.kind == kind || kind == LOCKLAB_HELD_ANYHOW ||
                                          (it.kind == LOCKLAB_EXCLUSIVE && kind == LOCKLAB_WRITER));
        });
    return is_held || (kind != LOCKLAB_SRCU_READER && !self.state<own_locks>().all.contains(lock) &&
                       peek(hidden_word(lock)) != 0);
}

} // namespace locklab::model
